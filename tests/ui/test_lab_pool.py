import os
import sys
import time
from queue import SimpleQueue

import psutil
import pytest

from explorer import InputError
from explorer.ui.lab.pool import Pool

LONG = 300


@pytest.fixture
def pool():
    made = Pool(1)
    yield made
    made.rest()


def call(pool, function, *args, seconds=LONG):
    answers = SimpleQueue()
    pool.submit(answers.put, seconds, function, *args)
    return answers.get(timeout=LONG)


def test_one_process_of_low_priority_serves_every_turn_and_ends_when_idle(pool):
    worker = psutil.Process(call(pool, os.getpid))
    assert sys.platform == "win32" or worker.nice() == 19
    pool._idle_seconds = 0.1
    assert call(pool, os.getpid) == worker.pid != os.getpid()
    assert not psutil.wait_procs([worker], timeout=30)[1]


def test_a_turn_that_is_dropped_or_too_long_gives_way_to_the_next(pool):
    first, heard = call(pool, os.getpid), []
    refusal = call(pool, time.sleep, 10 * LONG, seconds=0.2)
    assert isinstance(refusal, InputError) and "over 0.2 seconds" in str(refusal)
    turns = [pool.submit(heard.append, 10 * LONG, time.sleep, 10 * LONG) for _ in range(2)]
    while not turns[0]._process:  # So that one is dropped under way, and one while it waits.
        time.sleep(0.01)
    for turn in reversed(turns):
        turn.drop()
    assert call(pool, os.getpid) != first and not psutil.pid_exists(first) and not heard

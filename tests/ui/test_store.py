from pathlib import Path

import pytest

from explorer.links import query_text
from explorer.ui.limits import ALONE
from explorer.ui.store import Store

LINKS = (Path(__file__).parents[1] / "fixtures" / "stepper-links-v1.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize(("query", "sentence"), [line.split("\t") for line in LINKS])
def test_a_released_link_opens_at_its_moment_and_is_written_back(query, sentence):
    store = Store(limits=ALONE)
    store.open(query)
    assert store.scene.frame(store.position).sentence.striptags().startswith(sentence)
    assert f"{store.link()}&{query_text(store.position.pairs())}" == query

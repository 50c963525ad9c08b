"""What the lab's work costs another tab. Run `python -m tests.benchmarks.lab` on an idle machine."""

import time

import psutil
from playwright.sync_api import sync_playwright

from tests.benchmarks.pages import changing, laps, opened
from tests.browser.cases import WANG
from tests.browser.harness import Visitor, launch, serving

SWEEP = "lab?code=b1&noise=bit-flip&p=0.05&p=0.06&decoder=bp2&decoder=bp2:iterations=10%2Bdecimate&shots=1e7"


def cores_in_use(processes, seconds):
    try:
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        time.sleep(seconds)
        return (sum(sum(process.cpu_times()[:2]) for process in processes) - before) / seconds
    except psutil.NoSuchProcess:  # A worker was ended in mid-call.
        return 1


def main(browser, server):
    stepper, own = opened(browser, server.url, WANG), psutil.Process(server.process.pid)
    change = changing(stepper, "q1")

    def click():
        return laps(stepper, "click", "graphPainted", change, 100)

    def row(what, taken):
        print(f"| A click in the stepper, {what} | {taken:.0f} ms | {taken / usual:.2f} | at most 3 |", flush=True)

    print("| What | Measured | Ratio | Target |\n|---|---|---|---|")
    usual = click()
    print(f"| A click in the stepper, with the server idle | {usual:.0f} ms | 1 | |")
    lab = Visitor(browser, server.url).open(SWEEP)
    lab.page.wait_for_selector("#lab-curves[data-drawn]", state="attached")
    began = time.perf_counter()
    lab.click("Run")
    lab.page.wait_for_selector("#lab-points button")
    print(f"| From the first Run to the first point | {time.perf_counter() - began:.1f} s | | |")
    row("while another tab sweeps b1", click())
    print(f"| The server’s own process, drawing that sweep | {cores_in_use([own], 2):.0%} of a core | | |")
    lab.click("bp2, p = 0.05")
    lab.page.click("#shrink")
    row("while it sweeps and shrinks", click())
    assert lab.text("#run") == "Stop" and cores_in_use(own.children(), 0.5) > 0 and not lab.faults
    began = time.perf_counter()
    lab.close()
    while cores_in_use(own.children(), 0.3):
        assert time.perf_counter() - began < 30
    print(f"| From closing that tab until the workers rest | {time.perf_counter() - began - 0.3:.1f} s | | |")


if __name__ == "__main__":
    with sync_playwright() as playwright, serving() as running:
        main(launch(playwright), running)

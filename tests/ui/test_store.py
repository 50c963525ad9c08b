from pathlib import Path

import pytest

from explorer.links import query_text
from explorer.ui.limits import ALONE
from explorer.ui.stepper import StepperPage
from explorer.ui.store import Store

LINKS = (Path(__file__).parents[1] / "fixtures" / "stepper-links-v1.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize(("query", "sentence"), [line.split("\t") for line in LINKS])
def test_a_released_link_opens_at_its_moment_and_is_written_back(query, sentence):
    store = Store(limits=ALONE)
    store.open(query)
    assert store.scene.frame(store.position).sentence.striptags().startswith(sentence)
    assert f"{store.link()}&{query_text(store.position.pairs())}" == query


def answer(page, name, **detail):
    return {key: value for update in page.handle({"name": name, **detail}) for key, value in update.items()}


def test_a_long_drawn_error_is_left_to_its_shot():
    store = Store(limits=ALONE)
    store.open("code=b1&p=0.4&shot=3&decoder=bp2:iterations=1")
    case = store.case
    assert len(case.error) > 1000 > 100 > len(store.link())
    store.open(store.link())
    assert store.case == case


def test_a_classical_code_does_not_leave_bp2_behind():
    page = StepperPage()
    answer(page, "open", value="")
    assert "decoder=bp2" in answer(page, "edit", field="code", value="hamming")["link"]
    assert "decoder=bp4" in answer(page, "edit", field="code", value="steane")["link"]


@pytest.mark.parametrize(("select", "count"), [("q849", 3), ("S822", 6)])
def test_feedback_is_offered_from_every_neighbour(select, count):
    link = f"code=b1&error=X849&p=0.05&noise=bit-flip&decoder=bp2&select={select}"
    assert answer(StepperPage(), "open", value=link)["regions"]["moves"].count('value="feedback:') == count


def test_an_uploads_advice_names_buttons_not_options():
    page = StepperPage()
    answer(page, "open", value="")
    report = answer(page, "upload", field="pasted", value="11110000\n00001111")["regions"]
    assert "“Rows [X | Z]”" in report["upload-report"] and "--" not in report["upload-report"]

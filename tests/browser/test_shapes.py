"""A code's shape and a rescue's work, under a real pointer and real keys."""

import json

from playwright.sync_api import expect


def words(visitor):
    return [text for *_, text in visitor.painted()]


def test_a_click_on_the_torus_names_a_qubits_checks(visitor):
    visitor.open("?code=gross&p=0.05&noise=bit-flip&decoder=bp2&shot=3&step=3")
    assert "S132" not in words(visitor)
    visitor.click_on("q48")
    assert {"q48", "S117", "S126", "S132"} <= set(words(visitor)) and not visitor.overflowing()


def test_osds_matrix_steps_in_present_and_hides_the_nodes_under_it(visitor):
    visitor.open("?code=toric:9&error=X31+X32&p=0.05&noise=bit-flip&decoder=bp2:iterations=8%2Bosd&step=8&event=1")
    visitor.press("p", "ArrowRight", "ArrowRight")
    assert "Column 1" in visitor.sentence and visitor.link["work"] == "2"
    graph, painted = visitor.page.evaluate("tanner.graphs.map((one) => [one.zoom, one.painter.setting])[0]")
    assert graph > 1 and json.loads(painted)[0]["zoom"] == 1
    visitor.page.reload()
    assert "X31" in words(visitor.settle())
    visitor.page.mouse.move(*visitor.place_of("q31"))
    expect(visitor.page.locator("#tooltip")).to_be_hidden()
    visitor.press(*["ArrowRight"] * 3)
    assert visitor.link["event"] == "2" and "X31" not in words(visitor)

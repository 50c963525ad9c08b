"""Building a code by pointer, by keyboard and by touch, and the gallery of traps."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from explorer import load_code
from explorer.scene.state.links import parse_query, read_link
from tests.browser.marks import app_only


def linked_code(visitor):
    assert visitor.link
    return read_link(parse_query(urlsplit(visitor.page.url).query))[0].code


def node(visitor, name):
    return visitor.page.locator(f"#draft-graph [data-node={name}]")


def cell(visitor, name):
    return visitor.page.locator(f"#draft-matrix [data-edge={name}]")


def drag(visitor, first, second):
    node(visitor, first).drag_to(node(visitor, second))
    visitor.settle()


def fact(visitor, name):
    return visitor.page.locator(f"[data-fact={name}] td").all_inner_texts()


def matrix(visitor):
    lines = visitor.page.locator("#draft-matrix .line").all()
    return ["".join(text or "I" for text in line.locator("i").all_inner_texts()) for line in lines]


def start_from_nothing(visitor):
    visitor.open("?code=hamming")
    visitor.click("Edit the code")
    visitor.page.get_by_text("Start again").click()
    visitor.click("From nothing, with qubits")


def test_the_steane_code_is_built_with_the_pointer(visitor):
    start_from_nothing(visitor)
    for name, count in (("Add a qubit", 7), ("Add a check", 6)):
        for _ in range(count):
            visitor.click(name)
    supports = ("4567", "2367", "1357")
    for check, qubits in enumerate(supports, 1):
        for qubit in qubits:
            drag(visitor, f"S{check}", f"q{qubit}")
    visitor.click("Draw Z")
    cell(visitor, "S4-q4").click()
    visitor.settle()
    assert "S1 and S4 clash on q4" in visitor.text("#edit-said")
    assert visitor.page.locator("#draft-graph .node.clash").all_inner_texts() == ["S1", "S4", "q4"]
    visitor.page.reload()
    visitor.settle().click("Make it entanglement-assisted")
    assert fact(visitor, "parameters")[1].endswith(";1]]")
    visitor.click("Undo")
    visitor.click("Draw Z")
    for edge in [f"S{check}-q{qubit}" for check, qubits in enumerate(supports, 4) for qubit in qubits][1:]:
        cell(visitor, edge).click()
    visitor.settle()
    assert fact(visitor, "parameters")[1] == "[[7,1,3]]" and not visitor.overflowing()
    assert linked_code(visitor) == load_code("steane")

    node(visitor, "q1").drag_to(visitor.page.locator("#draft-graph"), target_position={"x": 20, "y": 120})
    visitor.settle()
    place, rows = node(visitor, "q1").bounding_box(), matrix(visitor)
    assert "q1:" in visitor.link["edits"]
    visitor.page.reload()
    assert (node(visitor.settle(), "q1").bounding_box(), matrix(visitor)) == (place, rows)
    visitor.click("Done")
    assert visitor.place_of("q1")[1] < visitor.place_of("q2")[1] - 50  # The stepper keeps its place.


def test_the_five_qubit_code_is_built_by_keyboard(visitor):
    def tab_to(selector, key="Tab"):
        for _ in range(30):
            visitor.page.keyboard.press(key)
            if visitor.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        raise AssertionError(f"Tab never reaches {selector}")

    visitor.open("?code=hamming&mode=code")
    tab_to("#draft-menu summary")
    visitor.press("Enter", "Tab", "Enter")
    tab_to("#draft-matrix")
    visitor.page.keyboard.type("xzzxi\nixzzx\nxixzz\nzxixz")
    visitor.settle()
    assert linked_code(visitor) == load_code("five-qubit")
    tab_to("#draft-graph", "Shift+Tab")
    visitor.press("ArrowRight", "Enter", "ArrowRight", "Enter", "Enter")
    assert matrix(visitor)[4] == "XYIYX" and "The code is the same" in visitor.text("#edit-said")
    visitor.press("Shift+ArrowDown", "Delete")
    assert len(matrix(visitor)) == 4
    visitor.press(*["Control+z"] * 3)
    assert linked_code(visitor) == load_code("five-qubit")
    visitor.page.reload()
    assert matrix(visitor.settle()) == ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
    assert fact(visitor, "parameters")[1] == "[[5,1,3]]"


def test_a_finger_mends_hamming_and_compares_the_graphs(visitors):
    visitor = visitors(has_touch=True, viewport={"width": 390, "height": 800})
    visitor.open("?code=hamming&error=X7&mode=code")
    for name in ("S1", "S2"):
        visitor.tap(node(visitor, name))
    visitor.click("Add S1·S2")
    assert visitor.text("#edit-said") == "You added S4 = S1·S2. The code is the same, and BP now corrects a flip of b7."
    assert (fact(visitor, "fours"), fact(visitor, "singles")) == (["3", "6"], ["6 of 7", "7 of 7"])
    visitor.click("Show loops")
    assert visitor.page.locator("#sheet i.glowing").count() == visitor.page.locator("#sheet g.glowing").count() == 4
    visitor.click("Compare the two graphs")
    visitor.press("End")
    assert visitor.page.locator(".pane .status").all_inner_texts() == ["exact", "logical"]
    visitor.page.go_back()
    assert len(matrix(visitor.settle())) == 4


@app_only("A site has no lab.")
def test_one_click_sweeps_both_graphs(visitor):
    visitor.open("?code=hamming&edits=add=S1.S2&mode=code").click("Sweep both", "link")
    expect(visitor.page.locator("#run")).to_have_attribute("aria-disabled", "true")  # Every shot is counted.


def test_a_trap_is_lit_and_opens_a_failing_run(visitor):
    visitor.open("?code=toric:5&noise=bit-flip&p=0.05&decoder=bp2:iterations=20&error=I&panel=matrix")
    visitor.click("Show traps")
    visitor.page.locator(".traps button").first.click()
    assert visitor.settle().link["trap"] == "X4.0" and "of 25" in visitor.text("#trap-lit")
    visitor.click("Watch it fail")
    assert "(4, 0) trap" in visitor.text("#diagnosis")


def test_a_challenge_judges_the_edited_code(visitor):
    visitor.open("lessons?lesson=15-design&slide=5")
    for edge, verdict in (("S1-b3", "Not yet."), ("S1-b2", "Solved.")):
        cell(visitor, edge).click()
        visitor.settle().click("Check my answer")
        assert visitor.text(".verdict").startswith(verdict)
    visitor.page.locator("#editor .scorecard button").last.click()
    visitor.settle().click("Back to the editor")
    assert matrix(visitor)[0] == "I111111"

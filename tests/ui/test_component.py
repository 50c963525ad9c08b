"""The Stepper's parameters, without a browser."""

import panel as pn
import pytest

from explorer import Case, InputError, Stepper

CASE = Case("steane", error="X1", p=0.1)


def test_a_new_case_is_the_one_that_is_saved(tmp_path):
    stepper = Stepper(CASE, view="step=0")
    stepper.case = CASE.replace(error="Z4")
    stepper.save(tmp_path / "frame.svg")
    assert "Before decoding. S1 measured 1" in (tmp_path / "frame.svg").read_text(encoding="utf-8")


def test_a_view_that_names_nodes_does_not_carry_over_to_another_code():
    stepper, seen = Stepper(CASE, view="step=1&select=q7&show=llr"), []
    stepper.param.watch(lambda event: seen.append(event.new), "view")
    stepper.case = Case("xx-zz", error="IX", p=0.1)
    assert seen == ["step=0&show=llr"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"view": "select=q8"}, "from q1 to q7"), ({"view": "stpe=1"}, "Did you mean step"), ({"case": None}, "a Case")],
)
def test_a_refused_value_leaves_the_last_in_place_and_tells_no_watcher(change, cause):
    stepper, seen = Stepper(CASE, view="step=1"), []
    stepper.param.watch(seen.append, ["case", "view"])
    with pytest.raises(InputError, match=cause):
        stepper.param.update(change)
    assert (stepper.case, stepper.view, seen) == (CASE, "step=1", [])


def test_a_widget_changes_only_its_own_part_of_the_case():
    rate = pn.widgets.FloatSlider(value=0.1, start=0.01, end=0.3)
    stepper = Stepper("steane", error="X1", p=rate, height=500)
    stepper.case = stepper.case.replace(error="Y2")
    rate.value = 0.2
    assert (stepper.case, stepper.height) == (CASE.replace(error="Y2", p=0.2), 500)

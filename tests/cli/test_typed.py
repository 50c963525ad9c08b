"""Values as people type them: in commands, in Python, in links and in the pages' fields."""

import json
import shlex
from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer import Case, Decoder, InputError, load_case, load_code, save_case
from explorer.cases.links import read_query, write_query
from explorer.cli import main
from explorer.codes import names
from explorer.codes.noise import read_rate, split_rates
from explorer.support.options import read_number
from explorer.ui.lab.plan import read_plan
from explorer.ui.limits import current_limits
from explorer.ui.stepper.edits import edit
from explorer.ui.stepper.page import StepperPage

MODEL = "".join(f"error(0.1) D{d} D{d + 1}\n" for d in range(5)) + "error(0.1) D0 L0\nerror(0.1) D5\n"
USUAL = {"error": "X1", "p": "0.1"}


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(words, status=0):
        assert main(shlex.split(words)) == status
        return capsys.readouterr()

    return run


def routes(cli, code, field, typed):
    """Each way to make a case with this field, as a function."""
    keys = {key: value for key, value in USUAL.items() if (key, field) != ("error", "syndrome")} | {field: typed}

    def command():
        if main(["decode", code, "--save", "case.json", *(f"--{key}={value}" for key, value in keys.items())]):
            raise InputError(cli("--version").err)
        return load_case("case.json")

    return (
        command,
        lambda: Case(code, **keys),
        lambda: read_query(keys.items(), code=load_code(code)),
        lambda: edit(Case(code, **USUAL), field, typed),
    )


@pytest.mark.parametrize(
    ("field", "typed", "read"),
    [
        *(("syndrome", typed, "100100") for typed in ("S1 S4", "s4,s1", "S1S4")),
        ("p", "1%", 0.01),
        ("p", "0.7 %", 0.007),
        ("p", "0,05", 0.05),
        ("decoder", "BP2 + OSD", "bp2+osd"),
        ("decoder", "bp2:schedule=flooding", "bp2"),
        ("decoder", "bp2:Rule=Sum_Product,p=0,25,iterations=1e2", "bp2:p=0.25"),
        ("noise", "depolarising", "depolarizing"),
        ("noise", "Bitflip", "bit-flip"),
        ("shot", "10,000", 10_000),
    ],
)
def test_read_by_every_route(cli, field, typed, read):
    assert [getattr(route(), field) for route in routes(cli, "steane", field, typed)] == [read] * 4


@pytest.mark.parametrize(
    ("field", "typed", "answer"),
    [
        ("decoder", "schedule=serial", "Did you mean bp2:schedule=serial?"),
        ("decoder", "schedule=flooding", "Did you mean bp2?"),
        *(("decoder", typed, "Did you mean bp2+osd?") for typed in ("bposd", "BP-OSD", "bp+osd", "osd")),
        ("decoder", "bp2 schedule=serial", "as in bp2:schedule=serial"),
        ("p", "5", "write 5%"),
        ("shot", "10.000", "could be 10 or 10000"),
        ("syndrome", "S0", "from S1 to S6"),
        ("syndrome", "S1 S1", "named twice"),
        ("syndrome", "D0", "Only a detector error model"),
    ],
)
def test_answered_by_every_route(cli, field, typed, answer):
    for route in routes(cli, "steane", field, typed):
        with pytest.raises(InputError) as refusal:
            route()
        assert answer in str(refusal.value)


@pytest.mark.filterwarnings("ignore:p replaces")
def test_detectors_count_from_0(cli, tmp_path):
    (tmp_path / "line.dem").write_text(MODEL)
    for typed in ("D0 D5", "S1 S6"):
        assert [route().syndrome for route in routes(cli, "line.dem", "syndrome", typed)] == ["100001"] * 4
    assert "from D0 to D5" in cli("decode line.dem --syndrome D6", 2).err


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, "toric:5") for typed in ("toric5", "Toric-5", "toric(5)", "[[50,2,5]]")),
        ("[[7,1,3]]", "steane"),
        ("[[13, 1, 3]]", "surface:3"),
        ("[[144,12,12]]", "gross"),
        ("[7,4,3]", "hamming"),
        ("rep3", "repetition:3"),
        ("Five qubit code", "five-qubit"),
    ],
)
def test_a_code_is_answered_with_its_exact_name(cli, typed, meant):
    assert f"Did you mean {meant}?" in cli(f"info '{typed}'", 2).err
    with pytest.raises(InputError, match=f"Did you mean {meant}"):
        read_query([("code", typed)])


@pytest.mark.parametrize("typed", ["0.01 0.02", "0.01,0.02", "0,01 0,02", "1%, 2%", "1e-2,2e-2"])
def test_several_rates(cli, typed):
    printed = cli(f"sweep --p {typed} steane --shots 10 --workers 1 --json").out
    assert [point["p"] for point in json.loads(printed)] == [0.01, 0.02]
    assert [point.p for point in explorer.sweep("steane", p=typed, shots=10, workers=1)] == [0.01, 0.02]
    assert read_plan([("code", "steane"), ("p", typed)]).rates == (0.01, 0.02)
    assert read_plan([("code", "steane")]).edit("p", typed).rates == (0.01, 0.02)
    assert "--p is given twice" in cli(f"decode steane --error X1 --p {typed}", 2).err


def test_a_count_with_a_point_before_three_digits_is_ambiguous(cli):
    for option in ("--shots 10.000", "--shots 50 --max-errors 10.000"):
        assert "ambiguous: '10.000' could be 10 or 10000" in cli(f"sweep steane --p 0.01 {option}", 2).err
    plan = read_plan([("code", "steane")])
    with pytest.raises(InputError, match="ambiguous"):
        plan.edit("shots", "10.000").sweep(current_limits())
    assert {
        plan.edit("shots", typed).sweep(current_limits()).each[0].shots for typed in ("10,000", "10 000", "1e4")
    } == {10_000}


def page_text(query):
    return json.dumps(list(StepperPage().handle({"name": "open", "value": query})), ensure_ascii=False)


def test_an_error_that_the_noise_cannot_make_is_not_blamed_on_bp(cli):
    said = "This noise cannot make that error: it never puts X on q3."
    printed = cli("decode steane --error 0010000 --noise phase-flip --p 0.05").out
    assert printed.strip().endswith(said) and "BP" not in printed
    assert said in cli("decode steane --error 0010000 --noise phase-flip --p 0.05 --json").err
    with pytest.warns(UserWarning, match=said):
        Case("steane", error="X3", noise="phase-flip", p=0.05)
    with pytest.warns(UserWarning, match="none of its errors lights S4"):
        Case("steane", syndrome="S4", noise="phase-flip", p=0.05)
    query = "code=steane&error=0010000&noise=phase-flip&p=0.05"
    assert said in page_text(query) and said not in page_text(f"{query}&hide=true")
    assert not Case("steane", error="Z3", noise="phase-flip", p=0.05).notes
    assert not Case("steane", error="X3", noise="phase-flip", p=0.05, priors={2: (0.5, 0.5, 0, 0)}).notes


def test_a_strategy_that_never_ran_gets_no_credit(cli):
    said = "osd never had to run"
    assert said in cli("decode steane --error X1 --p 0.05 --decoder bp2+osd").out
    assert "never had" not in cli("decode xx-zz --error X1 --p 0.05 --decoder bp2+osd").out
    assert "never had" not in cli("decode steane --error X1 --p 0.05 --decoder bp2+relay").out


@pytest.mark.parametrize(("code", "said"), [("hamming", "Positive favours 0"), ("steane", "Positive favours I")])
def test_an_llr_says_what_its_sign_means(code, said):
    query = f"code={code}&error=X1&p=0.1&select=q1&step=0"
    assert said in page_text(f"{query}&show=llr") and said not in page_text(query)
    steps = read_query(parse_qsl(query)[:3]).run().steps(0, 1)
    assert (steps.to_check > 0).all() and "positive speaks against an error" in type(steps).__doc__


def test_one_rate_for_each_column(tmp_path):
    checks, rates = [[1, 1, 0], [0, 1, 1]], [0.01, 0.3, 0.3]
    # The syndrome 10 comes from 100 or from 011. Their odds are 0.01 / 0.99 and (0.3 / 0.7)².
    assert Decoder(checks, "bp2", p=rates).decode([1, 0]).estimates.tolist() == [0, 1, 1]
    assert Decoder(checks, "bp2", p=0.3).decode([1, 0]).estimates.tolist() == [1, 0, 0]
    assert Decoder([[1, 1]], p=[0.01, 0.3]).decode([1]).estimates.tolist() == [0, 1]
    classical = Case(checks, syndrome="10", p=np.array(rates))
    quantum = Case("xx-zz", syndrome="01", p=[0.01, 0.3], noise="bit-flip")
    for case, estimate in ((classical, [0, 1, 1]), (quantum, [0, 1])):
        save_case(case, tmp_path / "case.json")
        for copy in (case, load_case(tmp_path / "case.json"), read_query(write_query(case))):
            assert copy == case and copy.run().estimate.tolist() == estimate
    for wrong in ([0.1, 0.2], [0.1, 0.2, 1.5], [0.1, 0.2, np.nan], [rates], ["a", "b", "c"]):
        with pytest.raises(InputError, match="one for each column"):
            Decoder(checks, p=wrong)


@given(st.lists(st.integers(1, 999), min_size=1, max_size=4), st.sampled_from([" ", ",", ", ", ";"]), st.data())
def test_rates_are_read_however_they_are_written(thousandths, separator, data):
    forms = ([f"0.{n:03}", f"0,{n:03}", f"{n / 10}%", f"{n}e-3"] for n in thousandths)
    typed = separator.join(data.draw(st.sampled_from(form)) for form in forms)
    assert [read_rate(rate) for rate in split_rates([typed])] == [n / 1000 for n in thousandths]


@given(st.text("0123456789.,%eE+-_ SDq[]():=bp", max_size=12))
def test_any_text_is_read_or_refused(text):
    code = load_code("steane")
    for read in (
        lambda: read_number("n", text, int),
        lambda: [read_rate(rate) for rate in split_rates([text])],
        lambda: names.read_checks(code, text),
        lambda: names.read_qubit(code, text),
        lambda: Case(code, error="X1", p=0.1, decoder=text),
        lambda: read_query([("code", text)]),
    ):
        try:
            read()
        except InputError as error:
            assert str(error).endswith((".", "?"))

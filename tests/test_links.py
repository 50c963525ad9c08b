import base64
import json
import tracemalloc
import zlib
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer import Case, Code, InputError, load_code
from explorer.cases.files import case_json, read_case
from explorer.cases.links import CASE_KEYS, TooLargeForLink, query_text, read_query, write_query

CUSTOM = Code.from_paulis(["XYI", "ZZY"], name="<b>mine</b> & yours")
MODEL = load_code("error(0.1) D0 L0\nerror(0.25) D0 D1\nerror(0.125) D1\ndetector(0, 1) D0\ndetector(2, 3) D1")


def opened(text, **options):
    return read_query(parse_qsl(text, keep_blank_values=True), **options)


@st.composite
def cases(draw):
    code = load_code(draw(st.sampled_from(["ea-4-1-1", "toric:4", "hamming", CUSTOM, MODEL])))
    error = draw(st.lists(st.integers(0, 1 if code.classical else 3), min_size=code.n, max_size=code.n))
    happened = [{}, {"error": error}, {"syndrome": code.syndrome(error)}] + [{"received": error}] * code.classical
    return Case(
        code,
        **draw(st.sampled_from(happened)),
        p=draw(st.floats(1e-9, 0.74) | (st.none() if code is MODEL else st.nothing())),
        noise=draw(st.sampled_from([None, "bit-flip"] + ["1:0.5:1e15"] * (not code.classical))),
        decoder=draw(st.sampled_from([None, "bp2:iterations=10,scale=0.625+decimate"])),
        seed=draw(st.integers(0, 2**32)),
        shot=draw(st.integers(0, 5)),
        priors=draw(st.sampled_from([{}, {2: (1 / 3, 2 / 3, 0, 0), 0: (1, 1e-20, 0, 0)}])),
        moves=draw(st.sampled_from([[], ["2:decimate:q1:X", "2:perturb:S1:0.5"]])),
    )


@given(cases())
def test_a_case_survives_its_link_and_its_file(case):
    assert {key for key, _ in write_query(case)} <= set(CASE_KEYS)
    for copy in (opened(query_text(write_query(case))), read_case(case_json(case).encode())):
        assert copy == case
        assert copy.code.name == case.code.name
        assert str(copy.code.coordinates) == str(case.code.coordinates)


def test_version_1_links_still_open():
    links = json.loads((Path(__file__).parent / "fixtures" / "links-v1.json").read_text())
    assert [opened(link) for link in links] == [
        Case("ea-4-1-1", error="IIZX", p=0.1, priors={3: (0.45, 0.45, 0.05, 0.05)}, moves=["8:feedback:S2:q4"]),
        Case("toric:5", error="X1 X7", p=0.01, noise="bit-flip", decoder="bp2:iterations=10+decimate", seed=3, shot=4),
        Case(CUSTOM, syndrome="10", p=0.1),
        Case(MODEL, received="010"),
    ]


def test_a_link_is_readable_and_leaves_defaults_out():
    case = Case("ea-4-1-1", error="IIZX", p=0.1)
    assert query_text(write_query(case)) == "code=ea-4-1-1&error=IIZX&p=0.1&decoder=bp4"


def test_a_plus_may_arrive_as_a_space():
    assert opened("code=steane&error=X1&p=0.1&decoder=bp2+decimate").decoder == "bp2+decimate"
    assert opened("code=ea-4-1-1&p=0.1&syndrome=-1,+1,+1,+1").syndrome == "1000"
    assert opened("code=ea-4-1-1&p=0.1&syndrome=+1,+1,+1,+1").syndrome == "0000"


def test_assisted_is_a_key_as_it_is_an_option():
    assert opened("code=repetition:4&assisted=1&p=0.1").code.ebits == 2


def test_a_large_code_travels_beside_its_link():
    case = Case(Code(load_code("toric:40").checks), error="X1", p=0.1)
    with pytest.raises(TooLargeForLink, match="Save the case as a file"):
        write_query(case)
    assert read_query(write_query(case, embed=False), code=case.code) == case


def payload(text):
    return "1." + base64.urlsafe_b64encode(zlib.compress(text, 9)).decode()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p=0.1", "names no code"),
        ("code=steane&p=0.1&eror=X1", "Did you mean error"),
        ("code=steane&p=0.1&p=0.2", "twice"),
        ("code=steane&p=2", "below 1"),
        ("code=toric:100000&p=0.1", "between 2 and"),
        ("custom=3.abc&p=0.1", "Upgrade"),
        (query_text(write_query(Case(CUSTOM, p=0.1)))[:-3], "cut short"),
        ("p=0.1&custom=" + payload(b'{"kind":"classical","n":2000000,"checks":["Z1"]}'), "between 1 and 5,000"),
        ("p=0.1&custom=" + payload(b"[" * 100_000), "damaged"),
    ],
    ids=lambda text: text[:24],
)
def test_mangled_links(text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text)


def test_a_payload_is_not_unpacked_past_its_limit():
    pairs = [("custom", payload(b" " * 4_000_000))]
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="damaged"):
            read_query(pairs)
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_neither_a_link_nor_a_case_file_opens_a_file(tmp_path):
    path = tmp_path / "code.txt"
    path.write_text("XX\nZZ\n")
    with pytest.raises(InputError, match="Unknown code"):
        read_query([("code", str(path)), ("p", "0.1")])
    with pytest.raises(InputError, match="Unknown code"):
        read_case(json.dumps(json.loads(case_json(Case("xx-zz", p=0.1))) | {"code": str(path)}).encode())


def test_a_long_error_is_left_out_only_if_its_shot_draws_it_again():
    short, long = (Case("b1", p=p, shot=3) for p in (0.1, 0.17))
    assert len(short.error) < 600 < len(long.error) < 1000
    for case, spelled in ((short, True), (long, False), (long.replace(shot=4), True)):
        assert ("error" in dict(write_query(case))) == spelled
        assert read_query(write_query(case)) == case

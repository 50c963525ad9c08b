"""Sweeps and single decodings of shots from `stim detect`."""

import json

import numpy as np
import pymatching
import pytest
import stim

from explorer import Case, InputError, load_case, load_code, read_sweep, sinter_decoders, sweep
from explorer.cli import main
from explorer.codes.models import circuit_at

SHOTS = 400


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A folder of files, and the same bits as arrays."""
    folder = tmp_path_factory.mktemp("run")
    circuit = stim.Circuit(circuit_at(load_code("surface-circuit:3"), 0.012))
    circuit.to_file(folder / "c.stim")
    files = f"--in {folder}/c.stim --out {folder}/dets.b8 --out_format b8 --obs_out {folder}/obs.01"
    assert stim.main(command_line_args=f"detect --shots {SHOTS} --seed 1 {files}".split()) == 0
    dets = stim.read_shot_data_file(path=str(folder / "dets.b8"), format="b8", num_detectors=circuit.num_detectors)
    obs = stim.read_shot_data_file(path=str(folder / "obs.01"), format="01", num_observables=1)
    theirs = pymatching.Matching(circuit.detector_error_model(decompose_errors=True)).decode_batch(dets)
    np.savetxt(folder / "matching.01", theirs, fmt="%d")
    return folder, circuit, dets, obs, theirs


def by_the_plugin(spec, circuit, dets):
    compiled = sinter_decoders(spec)[spec].compile_decoder_for_dem(dem=circuit.detector_error_model())
    return compiled.decode_shots_bit_packed(
        bit_packed_detection_event_data=np.packbits(dets, axis=1, bitorder="little")
    )


@pytest.mark.parametrize("spec", ["bp2", "bp2+osd"])
def test_predictions_equal_the_sinter_plugins(run, spec):
    folder, circuit, dets, obs, _ = run
    predicted = by_the_plugin(spec, circuit, dets)
    ours, plugin = sweep(circuit, decoder=spec, dets=folder / "dets.b8", obs=folder / "obs.01", predictions=predicted)
    wrong = np.flatnonzero(predicted != obs).tolist()
    assert len(wrong) > 10 and ours.shots == SHOTS
    assert ours.failures("logical").tolist() == plugin.failures().tolist() == wrong
    assert not len(ours.disagreements(plugin))


def test_the_commands_count_compare_and_open_shots(run, capsys, monkeypatch):
    folder, circuit, dets, obs, theirs = run
    monkeypatch.chdir(folder)
    files = "c.stim --dets dets.b8 --obs obs.01 --predictions matching.01 --decoder bp2+osd"
    ours = by_the_plugin("bp2+osd", circuit, dets)

    def printed(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    first, second = json.loads(printed(f"sweep {files} --json --workers 1"))
    assert (first["logical"], second["logical"]) == ((ours != obs).sum(), (theirs != obs).sum())
    assert second["decoder"] == first["compared_with"] == "matching.01"
    assert first["disagreements"] == np.flatnonzero(ours != theirs).tolist() != []
    assert f"disagree on {len(first['disagreements'])} shots" in printed(f"sweep {files} --workers 1")

    shot = np.flatnonzero((ours != obs) & (theirs == obs))[0]
    one = json.loads(printed(f"decode {files} --shot {shot} --json --save case.json"))
    assert one["outcome"] == "logical" and one["syndrome"] == "".join(map(str, dets[shot].astype(int)))
    assert one["observables"] == str(ours[shot, 0]) != one["observed"] == one["predictions"]
    assert load_case("case.json").run().outcome == "logical"
    assert main(f"decode {files} --shot {SHOTS}".split()) == 2
    assert f"has shots 0 to {SHOTS - 1}" in capsys.readouterr().err


def test_one_basis_reads_the_whole_circuits_shots(run):
    _, circuit, dets, obs, theirs = run
    code = load_code(circuit, one_basis=True)
    ours, other = sweep(code, decoder="bp2+osd", dets=dets, obs=obs, predictions=theirs, workers=1)
    shot = ours.failures()[0]
    assert ours.case(shot) == Case(
        code, syndrome=dets[shot, code.detectors], observed=obs[shot], shot=shot, decoder="bp2+osd"
    )
    assert ours.errors < 1.5 * other.errors
    assert {other.case(shot).run().outcome for shot in other.failures()[:3]} == {"logical"}


def test_two_wrong_predictions_may_still_disagree_and_none_need_be_judged():
    code = load_code("error(0.1) D0 L0\nerror(0.1) D1 L1\n")
    shots = {"dets": [[1, 0]] * 3, "predictions": [[1, 0], [0, 1], [0, 0]]}
    ours, theirs = sweep(code, obs=[[0, 0]] * 3, **shots)
    assert (ours.logical, theirs.logical, ours.disagreements(theirs).tolist()) == (3, 2, [1, 2])
    with pytest.warns(UserWarning, match="no prediction is judged"):
        ours, theirs = sweep(code, **shots)
    assert ours.disagreements(theirs).tolist() == [1, 2]


def test_a_result_file_resumes_only_the_same_shots(run, tmp_path):
    _, circuit, dets, obs, _ = run
    out = tmp_path / "counts.csv"
    first = sweep(circuit, dets=dets, obs=obs, out=out, workers=1)
    size = out.stat().st_size
    again = sweep(circuit, dets=dets, obs=obs, out=out, workers=1)
    assert again == first == read_sweep(out) and out.stat().st_size == size
    assert again[0].case(3).shot == 3
    sweep(circuit, dets=dets[::-1], obs=obs[::-1], out=out, workers=1)
    sweep(circuit, shots=SHOTS, out=out, workers=1)
    assert [point.shots for point in read_sweep(out)] == [SHOTS] * 3
    with pytest.raises(InputError, match="does not hold the shot files"):
        read_sweep(out, code=circuit)[0].case(0)

import numpy as np
import pytest

from explorer import Case, InputError


def test_beliefs_as_a_table():
    table = Case("ea-4-1-1", error="IIZX", p=0.1).run().to_dataframe()
    assert len(table) == 101 * 4
    assert "".join(table[table.step == 8].sort_values("qubit").estimate) == "IYII"
    assert np.allclose(table[table.step == 0][["pI", "pX", "pY", "pZ"]], [0.9, 0.1 / 3, 0.1 / 3, 0.1 / 3])


def test_messages_as_a_table():
    trace = Case("repetition:3", error="100", p=0.1).run()
    first = trace.to_dataframe(1, 2, of="messages")
    assert first[["check", "qubit"]].to_numpy().tolist() == [[1, 1], [1, 2], [2, 2], [2, 3]]
    assert np.allclose(first.to_qubit, np.log(9) * np.array([-1, -1, 1, 1]), atol=1e-5)
    with pytest.raises(InputError, match="'beliefs' or 'messages'"):
        trace.to_dataframe(of="edges")


@pytest.mark.parametrize("given", [{"error": "IIIYI"}, {"syndrome": "1111"}])
def test_npz_opens_without_pickle(tmp_path, given):
    trace = Case("five-qubit", **given, p=0.1, decoder="bp4:schedule=serial").run()
    trace.save_npz(tmp_path / "trace.npz")
    with np.load(tmp_path / "trace.npz", allow_pickle=False) as saved:
        assert saved["beliefs"].shape == (4, 5, 4)
        assert saved["to_check"].shape == saved["to_qubit"].shape == (4, 16)
        assert saved["estimate"].tolist() == saved["estimates"][-1].tolist() == [0, 0, 0, 2, 0]
        assert saved["outcome"] == ("exact" if "error" in given else "matched")
        assert ("error" in saved) == ("error" in given)

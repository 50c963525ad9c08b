import pytest
import stim

from explorer import InputError
from explorer.formats import Limits, read_uploads

CIRCUIT = stim.Circuit.generated(
    "surface_code:rotated_memory_z", distance=3, rounds=9, after_clifford_depolarization=0.01
)


@pytest.mark.parametrize(
    ("source", "edges", "words"),
    [
        (
            CIRCUIT.flattened(),
            100,
            r"The circuit has [\d,]+ instructions and targets, over the limit of 200\. The decode",
        ),
        (CIRCUIT.flattened(), 1500, r"The circuit’s detector error model has [\d,]+ instructions and targets, over"),
        (CIRCUIT, 100, r"targets once its repeat blocks are unrolled, over"),
    ],
)
def test_repeat_blocks_are_blamed_only_where_there_are_some(source, edges, words):
    with pytest.raises(InputError, match=words):
        read_uploads([("a.stim", str(source).encode())], limits=Limits(max_edges=edges))

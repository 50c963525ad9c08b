import networkx as nx
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import explorer
from explorer import Code, InputError, load_code
from explorer.codes.paulis import dense_text

BINARY = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=5), elements=st.integers(0, 1)).filter(np.any)


def circulant(size, exponents):
    return scipy.linalg.circulant(np.bincount(np.array(exponents, int) % size, minlength=size) % 2)


def eye(size):
    return np.eye(size, dtype=int)


def two_blocks(a, b):
    return Code.from_css(np.hstack([a, b]), np.hstack([b.T, a.T]))


def test_bicycles_and_b1_are_their_dense_definitions():
    a, b = [0, 1, 14, 16, 22], [0, 3, 13, 20, 42]
    assert load_code("a2") == two_blocks(circulant(63, a), circulant(63, b))
    x, y = np.kron(np.roll(eye(12), 1, axis=1), eye(6)), np.kron(eye(12), np.roll(eye(6), 1, axis=1))
    assert load_code("gross") == two_blocks(x @ x @ x + y + y @ y, y @ y @ y + x + x @ x)
    blocks = sum(np.kron(circulant(7, [place]), circulant(63, [power])) for place, power in enumerate((27, 54, 0)))
    assert load_code("b1") == two_blocks(blocks, np.kron(eye(7), circulant(63, [0, 1, 6])))


@given(BINARY, BINARY)
def test_the_hypergraph_product_is_its_definition(first, second):
    (m1, n1), (m2, n2) = first.shape, second.shape
    hx = np.hstack([np.kron(first, eye(n2)), np.kron(eye(m1), second.T)])
    hz = np.hstack([np.kron(eye(n1), second), np.kron(first.T, eye(m2))])
    code = explorer.hypergraph_product(Code.from_parity_checks(first), second)
    k1, k2, t1, t2 = (Code.from_parity_checks(matrix).k for matrix in (first, second, first.T, second.T))
    assert code == Code.from_css(hx, hz) and code.k == k1 * k2 + t1 * t2


@given(st.integers(0, 2**32))
def test_the_lifted_product_is_its_definition(seed):
    random = np.random.default_rng(seed)
    size, a_rows, a_columns, b_rows, b_columns = random.integers(1, 5, 5)
    a, b = random.integers(-9, 9, (a_rows, a_columns, 3)), random.integers(-9, 9, (b_rows, b_columns, 1))
    a_blocks, b_blocks = (np.array([[circulant(size, entry) for entry in row] for row in each]) for each in (a, b))
    left = np.einsum("ijrc,kl->ikrjlc", a_blocks, eye(b_rows)).reshape(a_rows * b_rows * size, -1)
    right = np.einsum("ij,klrc->ikrjlc", eye(a_rows), b_blocks).reshape(len(left), -1)
    code = explorer.lifted_product(size, a, b)  # Building it checks that Hz commutes with Hx.
    assert np.array_equal(code.x_block.toarray()[: len(left)], np.hstack([left, right]))
    assert code.m - len(left) == a_columns * b_columns * size and np.diff(code.z_block.indptr)[len(left) :].all()


def test_each_way_to_delete_rows_does_what_it_says():
    weights = {}
    for delete in ("random", "min-var", "min-max"):
        codes = [explorer.mackay_bicycle(400, 200, 20, delete=delete, seed=seed) for seed in range(8)]
        assert len(set(codes)) == 8
        assert all(code.k == 200 and set(np.diff(code.checks.indptr)) == {20} for code in codes)
        weights[delete] = np.array([code.z_block.sum(axis=0) for code in codes])
    assert weights["min-var"].var() < weights["min-max"].var() < weights["random"].var() / 2
    spreads = {delete: np.ptp(each, axis=1).mean() for delete, each in weights.items()}
    assert spreads["min-max"] <= spreads["min-var"] < spreads["random"]


def test_edge_growth_gives_the_degrees_and_no_short_cycles():
    degrees = [3, 2, 4] * 60
    matrix = explorer.peg_code(degrees, 90, seed=2).z_block
    assert matrix.sum(axis=0).tolist() == degrees and np.abs(matrix.sum(axis=1) - 6).sum() <= 4
    assert nx.girth(nx.bipartite.from_biadjacency_matrix(matrix)) >= 6


@given(st.lists(st.integers(1, 5), min_size=1, max_size=12), st.integers(0, 9))
def test_edge_growth_never_doubles_an_edge(degrees, seed):
    assert explorer.peg_code(degrees, 5, seed=seed).z_block.sum(axis=0).tolist() == degrees


def test_wangs_quaternary_matrix_gives_the_catalogues_assisted_code():
    code = explorer.assisted_code([[1, 2, 1, 0], [1, 1, 0, 1]])
    rows = code.checks.toarray()
    assert [dense_text(row) for row in rows] == ["XZXI", "XXIX", "ZYZI", "ZZIZ"]
    canonical = [rows[0], rows[1], rows[2] ^ rows[1], rows[3] ^ rows[0] ^ rows[1]]
    assert Code(np.array(canonical), assisted=True) == load_code("ea-4-1-1")
    assert (code.n, code.k, code.ebits) == (4, 1, 1)


@pytest.mark.parametrize(
    ("file", "sizes"), [("816.3.174", (816, 408, 404)), ("1920.1280.3.303.alist", (1920, 638, 1278))]
)
def test_mackays_matrices_give_wangs_codes(code_files, file, sizes):
    code = explorer.assisted_code(load_code(code_files / file))
    assert (code.n, code.k, code.ebits) == sizes


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("generalized_bicycle", (5, "1+x", [0]), "whole numbers"),
        ("generalized_bicycle", (5, [0.5], [0]), "whole numbers"),
        ("generalized_bicycle", (0, [0], [0]), "size must be"),
        ("generalized_bicycle", (5, [], []), "no check"),
        ("bivariate_bicycle", (6, [(0, 1)], [(1, 0)]), "two orders"),
        ("bivariate_bicycle", ((6, 6), [1, 2], [(1, 0)]), "whole numbers"),
        ("bivariate_bicycle", ((10**5, 10**5), [(0, 1)], [(1, 0)]), "over the limit"),
        ("lifted_product", (3, [[[0]], [[0], [1]]], [[[0]]]), "equally long rows"),
        ("lifted_product", (3, [[0, 1]], [[[0]]]), "whole numbers"),
        ("hypergraph_product", (load_code("steane"), [[1]]), "classical code"),
        ("hypergraph_product", (load_code("repetition:9999"),) * 2, "over the limit"),
        ("peg_code", ([3, 9], 4), "between 1 and"),
        ("peg_code", ([3] * 10**5, 10**4), "limited to"),
        ("assisted_code", ([[1, 4]],), "0, 1, 2 or 3"),
    ],
)
def test_bad_arguments_say_why(name, arguments, words):
    with pytest.raises(InputError, match=words):
        getattr(explorer, name)(*arguments)

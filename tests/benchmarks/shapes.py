"""How near neighbours lie in a code of no known shape, and what that costs. Run `python -m tests.benchmarks.shapes`."""

import time

import numpy as np

from explorer import Code, load_code
from explorer.scene.layout.shapes import index_order, shape_of


def mean_edge(shape):
    steps = shape.qubit_at[shape.code.checks.indices] - shape.check_at[shape.code.edge_checks]
    return np.hypot(*steps.T).mean()


def shuffled(code, *, qubits=True):
    rng = np.random.default_rng(0)
    checks = code.checks[rng.permutation(code.m)]
    return Code(checks[:, rng.permutation(code.n)] if qubits else checks, classical=code.classical)


def main():
    codes = {f"`{name}`": load_code(name) for name in ("ea-1", "ea-2", "ea-3")}
    codes |= {f"`{name}`, shuffled": shuffled(load_code(name)) for name in ("b1", "surface:30", "surface:100")}
    print("| Code | Nodes | Mean edge, against index order | CPU time |\n|---|---|---|---|")
    for name, code in codes.items():
        began = time.process_time()
        shape = shape_of(code)
        seconds = time.process_time() - began
        share = mean_edge(shape) / mean_edge(index_order(code, np.arange(code.m)))
        print(f"| {name} | {code.n + code.m:,} | {share:.2f} | {seconds:.2f} s |")


if __name__ == "__main__":
    main()

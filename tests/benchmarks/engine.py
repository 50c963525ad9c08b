"""The engine beside its peers: `python -m tests.benchmarks.engine` prints the tables of docs/performance.md."""

import argparse
import platform
import time
import tracemalloc
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec

import ldpc
import llvmlite.binding
import numba
import numpy as np
import scipy.sparse

from explorer import Decoder, lifted_product, load_code, sweep
from explorer.codes.noise import channel
from explorer.codes.outcomes import LOGICAL, judge
from explorer.decoder import usable_cores
from explorer.support.random import sample_errors

ITERATIONS = 100
BIT_FLIP = 0.05
MIN_SUM_SCALE = 0.8
HAS_RELAY = find_spec("relay_bp") is not None
REPEATS = 3


@dataclass
class Result:
    nanoseconds: float
    """For each edge and iteration actually run."""
    failure_rate: float

    def __str__(self):
        return f"{self.nanoseconds:.3g} ns, {self.failure_rate:.1%} fail"


class Work:
    """One set of errors, on which every decoder is timed."""

    def __init__(self, code, shots, p=BIT_FLIP, noise="bit-flip"):
        self.code, self.p, self.noise = load_code(code), p, noise
        self.errors = sample_errors(channel(self.code, p, noise), 0, np.arange(shots))
        self.syndromes = self.code.syndrome(self.errors)
        rows = np.flatnonzero(np.diff(self.code.z_block.indptr))
        self.hz = scipy.sparse.csr_matrix(self.code.z_block[rows])
        self.z_syndromes = np.ascontiguousarray(self.syndromes[:, rows])

    def ours(self, spec, *, alone=False, workers=1, clock=time.process_time):
        decoder = Decoder(self.code, spec, p=self.p, noise=self.noise)
        decoder.decode(self.syndromes[0] if alone else self.syndromes[:1])

        def run():
            if alone:
                return zip(*((r.estimates, r.iterations) for r in map(decoder.decode, self.syndromes)), strict=True)
            decoded = decoder.decode(self.syndromes, workers=workers)
            return decoded.estimates, decoded.iterations

        return self._measure(run, self.code.edges if spec.startswith("bp4") else self.hz.nnz, REPEATS, clock)

    def ldpc(self, method, schedule="parallel"):
        options = {"bp_method": method, "schedule": schedule, "ms_scaling_factor": MIN_SUM_SCALE}
        peer = ldpc.BpDecoder(self.hz, error_rate=self.p, max_iter=ITERATIONS, **options)
        return self._measure(
            lambda: zip(*((peer.decode(row), peer.iter) for row in self.z_syndromes), strict=True), self.hz.nnz, 1
        )

    def relay_bp(self):
        import relay_bp

        peer = relay_bp.MinSumBPDecoderF32(
            self.hz, np.full(self.code.n, self.p), max_iter=ITERATIONS, alpha=MIN_SUM_SCALE
        )

        def run():
            return zip(*((r.decoding, r.iterations) for r in peer.decode_detailed_batch(self.z_syndromes)), strict=True)

        return self._measure(run, self.hz.nnz, 1)

    def _measure(self, run, edges, repeats, clock=time.process_time):
        best = np.inf
        for _ in range(repeats):
            began = clock()
            estimates, iterations = run()
            best = min(best, clock() - began)
        estimates = np.array(estimates, np.uint8)
        matched = (self.code.syndrome(estimates) == self.syndromes).all(axis=1)
        failures = judge(self.code, self.errors, estimates, matched) >= LOGICAL
        return Result(1e9 * best / (edges * np.sum(iterations)), failures.mean())


def b1_lifted(size):
    """b1's polynomials on circulants of another size: the same degrees, and 14 × `size` qubits."""
    column = [[27], [54], [0], [], [], [], []]
    return lifted_product(size, [[column[(i - j) % 7] for j in range(7)] for i in range(7)], [[[0, 1, 6]]])


def peak_bytes(code, shots):
    """The most that a sweep allocates at once, once the code and its kernel are loaded."""
    options = {"noise": "bit-flip", "p": 0.01, "decoder": "bp2", "workers": 1}
    sweep(code, shots=500, **options)
    tracemalloc.start()
    sweep(code, shots=shots, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def faster(work, ours, peer_name, peer, target):
    ratio = peer.nanoseconds / ours.nanoseconds
    row(
        work,
        ours,
        f"{peer_name}: {peer}",
        f"{ratio:.1f}× faster",
        f"{target}×" + ("" if ratio >= target else " (missed)"),
    )


def costs(work, ours, peer, ratio, target):
    row(work, ours, peer, f"{ratio:.2f}× the cost", f"at most {target}×" + ("" if ratio <= target else " (missed)"))


def against_peers(scale):
    works = {name: Work(name, int(shots * scale)) for name, shots in (("b1", 1500), ("c2", 600))}
    product_sum = {name: work.ldpc("product_sum") for name, work in works.items()}
    for name, work in works.items():
        faster(f"Sum-product, `{name}`", work.ours("bp2"), "ldpc", product_sum[name], 30)
    for name, work in works.items():
        peers = {"ldpc": work.ldpc("minimum_sum")} | ({"relay-bp": work.relay_bp()} if HAS_RELAY else {})
        best = min(peers, key=lambda peer: peers[peer].nanoseconds)
        faster(f"Min-sum, `{name}`", work.ours(f"bp2:rule=min-sum,scale={MIN_SUM_SCALE}"), best, peers[best], 8)
    for name, work in works.items():
        faster(f"Serial, `{name}`", work.ours("bp2:schedule=serial"), "ldpc", work.ldpc("product_sum", "serial"), 20)
    for name, work in works.items():
        faster(f"One syndrome at a time, `{name}`", work.ours("bp2", alone=True), "ldpc", product_sum[name], 3)


def against_ourselves(scale):
    shots = int(4000 * scale)
    bp4, bp2 = Work("b2", shots, 0.08, "depolarizing").ours("bp4"), Work("b2", shots, 0.08 * 2 / 3).ours("bp2")
    costs("`bp4`, `b2`, depolarizing 0.08", bp4, f"`bp2` on its X half: {bp2}", bp4.nanoseconds / bp2.nanoseconds, 2.5)

    if usable_cores() > 1:
        work = Work("b1", 5 * shots)
        one, two = (work.ours("bp2", workers=workers, clock=time.perf_counter) for workers in (1, 2))
        faster("Two cores, `b1`", two, "one core", one, 1.7)

    large_code = b1_lifted(630)
    small, large = Work("b1", shots).ours("bp2"), Work(large_code, shots // 4).ours("bp2")
    costs("Ten times larger, 8,820 qubits", large, f"`b1`: {small}", large.nanoseconds / small.nanoseconds, 2)
    few, many, larger = (peak_bytes(*given) for given in (("b1", 40_000), ("b1", 400_000), (large_code, 40_000)))
    costs("Memory, ten times larger", f"{larger / 1e6:.0f} MB", f"`b1`: {few / 1e6:.0f} MB", larger / few, 10)
    costs("Memory, 400,000 shots of `b1`", f"{many / 1e6:.0f} MB", f"40,000 shots: {few / 1e6:.0f} MB", many / few, 1.1)


def whole_sweeps(scale):
    row("Sweep on one core", "Iterations a shot", "Shots a second", "Share spent decoding")
    row(*["---"] * 4)
    for code, noise, p, spec, shots in (
        ("b1", "bit-flip", 0.05, "bp2", 20_000),
        ("b1", "bit-flip", 0.01, "bp2", 100_000),
        ("b2", "depolarizing", 0.04, "bp4", 30_000),
        ("eg-126", "depolarizing", 0.015, "bp4", 200_000),
    ):
        work = Work(code, int(shots * scale), p, noise)
        options = {"noise": noise, "p": p, "decoder": spec, "workers": 1}
        sweep(work.code, shots=1000, **options)
        began = time.process_time()
        (point,) = sweep(work.code, shots=len(work.errors), **options)
        between = time.process_time()
        Decoder(work.code, spec, p=p, noise=noise).decode(work.syndromes, workers=1)
        whole, decoding = between - began, time.process_time() - between
        cells = (f"{point.mean_iterations:.1f}", f"{point.shots / whole:,.0f}", f"{decoding / whole:.0%}")
        row(f"`{spec}`, `{code}`, {noise} {p}", *cells)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of shots")
    scale = parser.parse_args().scale
    cpu = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    versions = ", ".join(f"{name} {version(name)}" for name in ("numba", "ldpc", *["relay-bp"] * HAS_RELAY))
    print(f"{platform.machine()} ({cpu}), {usable_cores()} cores, Python {platform.python_version()}, {versions}.\n")
    row("Work", "Ours", "Peer", "Result", "Target")
    row(*["---"] * 5)
    against_peers(scale)
    against_ourselves(scale)
    print()
    whole_sweeps(scale)


if __name__ == "__main__":
    main()

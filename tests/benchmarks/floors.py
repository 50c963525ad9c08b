"""How often a floor's interval holds a known rate. Run `python -m tests.benchmarks.floors [SEEDS [ROW...]]`."""

import sys
import time

from explorer import floor
from tests.floors.truths import depolarized, of_circuit

MIN_SUM = "bp2:rule=min-sum,scale=0.8"
AT_LEAST = 6.2e-10
ROWS = [
    ("gross", MIN_SUM, "bit-flip", 1e-4, 5.58e-10),
    ("toric:6", "bp2:iterations=20+osd:order=7", "bit-flip", 1e-4, 1.20e-10),
    ("gross", f"{MIN_SUM}+osd:order=7", "bit-flip", 0.01, 733 / 2e7),
    ("b1", "bp2", "bit-flip", 0.003, 88 / 4e6),
    ("b1", "bp2:schedule=serial", "bit-flip", 0.03, 59 / 3e6),
    ("b1", "bp2", "bit-flip", 1e-4, AT_LEAST),
    ("shor", "bp4", "depolarizing", 1e-8, depolarized),
    ("repetition-circuit:3", "bp2+osd", None, 1e-6, of_circuit),
]

if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 10
    print("| Code, decoder, p | Truth | Method | Hold it | Trusted | Estimate ÷ truth | Widest | Most CPU |")
    print("|---" * 8 + "|")
    for code, spec, noise, p, known in [ROWS[int(row)] for row in sys.argv[2:]] or ROWS:
        truth, points, seconds = float(known(code, spec, p) if callable(known) else known), [], []
        for seed in range(seeds):
            began = time.process_time()
            points += floor(code, p=p, decoder=spec, noise=noise, seed=seed, workers=1)
            seconds.append(time.process_time() - began)
        held = sum((truth == AT_LEAST or one.low <= truth * (1 + 1e-9)) and truth <= one.high for one in points)
        ratios, methods = [one.rate / truth for one in points], ", ".join(sorted({one.method for one in points}))
        print(
            f"| `{code}`, `{spec}`, {p:g} | {'≥ ' * (truth == AT_LEAST)}{truth:.3g} | {methods} | {held} "
            f"| {sum(one.trusted for one in points)} | {min(ratios):.2f} to {max(ratios):.2f} "
            f"| {max(one.high / one.low for one in points):.1f}× | {max(seconds):.0f} s |",
            flush=True,
        )

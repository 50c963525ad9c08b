"""A small sweep inside a lesson, laid out as a chart of failure rate against p with logarithmic axes."""

import math
import threading
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from markupsafe import Markup

from explorer.cases.case import Case
from explorer.cases.links import query_text
from explorer.codes.catalogue import catalogue_code
from explorer.codes.noise import noise_name, read_rate
from explorer.support.options import read_number, write_value
from explorer.sweeps import Point
from explorer.sweeps.pool import SHARED_POOL
from explorer.sweeps.running import Sweep
from explorer.sweeps.workers import Share
from explorer.ui.common.templating import render
from explorer.ui.lab.limits import lab_limits
from explorer.ui.lessons.blocks import Block, Mistake, on_line

ENOUGH_FAILURES = 100
_MOST_LINES, _MOST_RATES, _MOST_SHOTS = 3, 10, 100_000
_LEFT, _RIGHT, _TOP, _BOTTOM = 116, 770, 20, 440
_ONE_AT_A_TIME = threading.Lock()
"""When a whole class opens a curve together, one of them computes it."""


@dataclass(frozen=True)
class Curve:
    codes: tuple[str, ...]
    decoders: tuple[str, ...]
    rates: tuple[float, ...]
    noise: str
    shots: int

    @property
    def lab_query(self) -> str:
        """The lab holds one code at a time."""
        pairs = [("code", self.codes[-1]), ("noise", self.noise), *(("p", write_value(p)) for p in self.rates)]
        return query_text([*pairs, *(("decoder", one) for one in self.decoders), ("shots", str(self.shots))])

    def lines(self) -> dict[str, list[Point]]:
        with _ONE_AT_A_TIME:
            return _measured(self)

    def html(self) -> Markup:
        lines = self.lines()
        least = min(
            point.interval[0] if point.errors else point.interval[1] / 2
            for points in lines.values()
            for point in points
        )
        decades = math.ceil(-math.log10(least))

        def x(p: float) -> float:
            share = math.log(p / self.rates[0]) / math.log(self.rates[-1] / self.rates[0])
            return round(_LEFT + 24 + share * (_RIGHT - _LEFT - 48), 1)

        def y(rate: float) -> float:
            return round(_TOP - math.log10(rate) / decades * (_BOTTOM - _TOP), 1)

        levels = [(y(10**-power), f"1 in {10**power:,}" if power else "all") for power in range(decades + 1)]
        frame = {"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM}
        return render("lesson_curve", curve=self, lines=lines, x=x, y=y, levels=levels, **frame)


def read_curve(block: Block) -> Curve:
    block.check_keys(("p", "noise", "shots"), ("code", "decoder"))
    with on_line(block.need("p").line):
        rates = sorted({read_rate(text) for text in block.need("p").value.replace(",", " ").split()})
    if not 2 <= len(rates) <= _MOST_RATES:
        raise Mistake(block.need("p").line, f"A curve needs from 2 to {_MOST_RATES} rates, with commas between.")
    with on_line(block.need("shots").line):
        shots = read_number("shots", block.need("shots").value, int, 10, _MOST_SHOTS)
    codes, decoders = (block.every(block.need(key).key) for key in ("code", "decoder"))
    if len(codes) * len(decoders) > _MOST_LINES:
        raise Mistake(block.line, f"A curve draws up to {_MOST_LINES} lines, one for each code and decoder.")
    given = block.find("noise")
    for named, decoder in product(codes, decoders):
        with on_line(named.line):
            code = catalogue_code(named.value)
        with on_line((given or block).line):
            noise = noise_name(code, given.value if given else None)
        with on_line(decoder.line):
            Case(code, p=rates[0], noise=noise, decoder=decoder.value)
    return Curve(tuple(one.value for one in codes), tuple(one.value for one in decoders), tuple(rates), noise, shots)


@lru_cache(maxsize=32)
def _measured(curve: Curve) -> dict[str, list[Point]]:
    share = Share(SHARED_POOL, 1, lab_limits().call_seconds)
    return {
        f"{code}, {decoder}": Sweep(
            catalogue_code(code),
            p=curve.rates,
            decoder=decoder,
            noise=curve.noise,
            shots=curve.shots,
            max_errors=ENOUGH_FAILURES,
        ).finish(share=share)
        for code, decoder in product(curve.codes, curve.decoders)
    }

"""How many iterations a decoder may spend on a shot, and how many plain BP gets when it is left to run."""

from dataclasses import replace

from explorer.codes.code import Code
from explorer.codes.twins import twins_of
from explorer.decoders.spec import Spec
from explorer.engine.settings import MAX_ITERATIONS
from explorer.engine.strategy import Search
from explorer.strategies.beam import Beam
from explorer.support.words import counted

WORK = 6 * 10**7
"""Iterations × edges of a run that nobody asked for by name: about a second."""
WORK_OF_A_CLICK = 11 * 10**6
"""The same on a page, where someone is waiting: about a tenth of a second."""
LONG_RUN = 10_000


def iteration_budget(decoder: str, code: Code | None) -> int | None:
    """The most iterations of BP that the decoder can spend on one shot, over all its rounds.

    None if that is not known: a plug-in strategy does not say, or it depends on a code that is not at hand.

    >>> from explorer import load_code
    >>> [iteration_budget(spec, load_code("b1")) for spec in ("bp2", "bp2+osd", "bp2:iterations=10+decimate")]
    [100, 100, 8820]
    """
    spec = Spec.read(decoder)
    variables = None
    if code is not None:
        twins = twins_of(code) if spec.settings.merge_twins else None
        each = {"bp4": 1, "bp2": 1 if code.is_css else 2, "bp2y": 3}[spec.bp]
        variables = len(twins.kept) if twins else each * code.n
    budget = spec.settings.iterations
    for position, strategy in enumerate(spec.strategies):
        if isinstance(strategy, Search):
            rounds = strategy.most_rounds_of(4 if spec.bp == "bp4" else 2, variables, chained=position > 0)
        else:
            rounds = strategy.most_rounds(variables, chained=position > 0)
        if rounds is None:
            return None
        budget += rounds * (strategy.iterations or spec.settings.iterations)
    return budget


def budget_text(budget: int | None) -> str:
    """
    >>> budget_text(8820), budget_text(1), budget_text(None)
    ('up to 8,820 iterations', 'up to 1 iteration', 'no known limit on iterations')
    """
    return "no known limit on iterations" if budget is None else f"up to {counted(budget, 'iteration')}"


def affordable(code: Code, work: int = WORK) -> int:
    """The iterations that this much work buys, rounded down to two digits."""
    return two_digits(work // max(code.edges, 1))


def two_digits(iterations: int) -> int:
    return iterations - iterations % 10 ** max(len(str(iterations)) - 2, 0)


def long_run(code: Code, iterations: int, most: int | None = None) -> int:
    """A hundred times these iterations, and at least `LONG_RUN`, as far as `WORK` and `most` allow."""
    allowed = min(affordable(code), MAX_ITERATIONS, MAX_ITERATIONS if most is None else most)
    return min(max(100 * iterations, LONG_RUN), allowed)


def with_iterations(decoder: str, iterations: int) -> str:
    """The decoder's plain BP, with this many iterations.

    >>> with_iterations("bp2:schedule=serial+osd", 500)
    'bp2:iterations=500,schedule=serial'
    """
    spec = Spec.read(decoder)
    return str(Spec(spec.bp, replace(spec.settings, iterations=iterations)))


def cut_to(decoder: str, code: Code, budget: int) -> str:
    """A decoder with one strategy, with as many attempts, or rounds of a beam, as fit the budget, and at least one."""
    spec = Spec.read(decoder)
    (strategy,) = spec.strategies
    while isinstance(strategy, Beam) and strategy.rounds > 1 and (iteration_budget(decoder, code) or 0) > budget:
        strategy = replace(strategy, rounds=strategy.rounds - 1)
        decoder = str(replace(spec, strategies=(strategy,)))
    if not hasattr(strategy, "attempts") or (iteration_budget(decoder, code) or 0) <= budget:
        return decoder
    each = strategy.iterations or spec.settings.iterations
    fewer = {"attempts": max((budget - spec.settings.iterations) // each, 1)}
    return str(replace(spec, strategies=(replace(strategy, **fewer),)))

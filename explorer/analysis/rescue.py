"""Which strategies rescue a case."""

from dataclasses import dataclass, replace

from explorer.cases.case import Case
from explorer.codes.outcomes import FAILURES
from explorer.decoder_spec import Spec
from explorer.errors import InputError
from explorer.strategies.registry import STRATEGIES


@dataclass(frozen=True)
class Trial:
    """One strategy on one case. `case.replace(decoder=trial.decoder)` is the run to watch."""

    strategy: str
    decoder: str
    outcome: str | None = None
    iterations: int | None = None
    objection: str | None = None
    """Why there is no outcome: the strategy cannot apply, or its run was too long."""

    @property
    def rescued(self) -> bool:
        return self.outcome is not None and self.outcome not in FAILURES


def strategy_decoders(decoder: str) -> dict[str, str]:
    """For each registered strategy, the spec that puts it, with its defaults, after this decoder's BP."""
    plain = replace(Spec.read(decoder), strategies=())
    return {name: f"{plain}+{name}" for name in STRATEGIES}


def try_strategies(case: Case, *, max_iterations: int | None = None) -> tuple[Trial, ...]:
    """Run each registered strategy in place of the case's own. A run longer than `max_iterations` is given up.

    >>> trials = try_strategies(Case("xx-zz", error="IX", p=0.1))
    >>> {trial.strategy: trial.outcome for trial in trials}["decimate"]
    'exact'
    """
    trials = []
    for name, decoder in strategy_decoders(case.decoder).items():
        try:
            trace = case.replace(decoder=decoder).run(max_iterations=max_iterations)
        except InputError as error:
            reason = str(error).removeprefix(f"{name} cannot apply here: ")
            trials.append(Trial(name, decoder, objection=reason[:1].upper() + reason[1:]))
        else:
            trials.append(Trial(name, decoder, trace.outcome, trace.iterations))
    return tuple(trials)

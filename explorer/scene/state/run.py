"""A case with its trace and its analyses, each worked out when it is first needed."""

from dataclasses import replace

import numpy as np

from explorer.analysis.budgets import WORK_OF_A_CLICK, affordable, budget_text, iteration_budget
from explorer.analysis.covers import DoubleCover, double_cover
from explorer.analysis.diagnosis import Diagnosis, diagnose
from explorer.analysis.exact import Posterior, exact_posterior, why_not_exact
from explorer.analysis.shrinking import MAX_WEIGHT
from explorer.analysis.trouble import trouble_scores
from explorer.cases.case import Case, struck
from explorer.cases.links import write_query
from explorer.codes.outcomes import FAILURES
from explorer.decoders.notes import never_needed
from explorer.errors import InputError
from explorer.scene.state.moments import Moments
from explorer.scene.text.decoder_names import decoder_name
from explorer.support.caching import cached_property
from explorer.support.carried import carried

_QUICKLY_EXACT = 13
"""Up to this many qubits, the exact answer costs no more than a run, so it is always shown."""


class Run:
    def __init__(self, case: Case, *, max_iterations: int | None = None) -> None:
        self.case, self._max_iterations = case, max_iterations
        self.trace = case.run(max_iterations=max_iterations)
        self.moments = Moments(self.trace)

    @property
    def fingerprint(self) -> object:
        return self.case.code.fingerprint, write_query(self.case, embed=False)

    @property
    def title(self) -> str:
        """What tells it from a run that it is compared with."""
        if self.case.outside:
            return self.case.outside
        if self.case.moves:
            return f"{decoder_name(self.case.decoder)}, with moves by hand"
        budget = budget_text(iteration_budget(self.case.decoder, self.case.code))
        return f"{decoder_name(self.case.decoder)}, {budget}"

    @cached_property
    def diagnosis(self) -> Diagnosis:
        quick = affordable(self.case.code, WORK_OF_A_CLICK)
        found = _diagnosed(self, min(quick, self._max_iterations or quick))
        if self.trace.outcome in FAILURES and self.case.impossible:
            return Diagnosis("unexplained", "Beyond the noise", self.case.impossible)
        return replace(found, sentence=f"{found.sentence} {never_needed(self.case.decoder, self.trace) or ''}".strip())

    @property
    def can_shrink(self) -> bool:
        error = self.trace.error
        if self.case.outside and self.case._record.asked is None:  # A link holds only its answer.
            return False
        return self.trace.outcome in FAILURES and error is not None and 1 < int(struck(self.case).sum()) <= MAX_WEIGHT

    @cached_property
    def cover(self) -> DoubleCover | None:
        return double_cover(self.trace)

    @cached_property
    def trouble(self) -> tuple[np.ndarray, np.ndarray]:
        return trouble_scores(self.trace)

    @cached_property
    def exact(self) -> Posterior | str:
        """The exact answer, or why there is none."""
        try:
            return why_not_exact(self.case) or exact_posterior(self.case)
        except InputError as error:
            return str(error)

    def marginals(self, *, insist: bool) -> np.ndarray | None:
        if not insist and self.case.code.n > _QUICKLY_EXACT:
            return None
        return None if isinstance(self.exact, str) else self.exact.marginals


@carried
def _diagnosed(run: Run, max_iterations: int) -> Diagnosis:
    """A slide's is carried, since a browser leaves BP to run for only some seconds."""
    return diagnose(run.trace, max_iterations=max_iterations)

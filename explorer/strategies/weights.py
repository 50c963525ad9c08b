"""What the strategies that draw random weights share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.engine.strategy import Strategy, Stuck
from explorer.errors import InputError
from explorer.options import option


@dataclass(frozen=True)
class DrawsWeights(Strategy):
    """A strategy that draws weights between `low` and `high`, up to `attempts` times."""

    attempts: int = option(10, low=1, high=100_000)
    low: float = option(0.5, low=0, high=100)
    high: float = option(1.5, low=0, high=100)

    def __post_init__(self) -> None:
        if self.low > self.high:
            raise InputError(f"{self.name} has low={self.low:g} above high={self.high:g}. Give both, with low first.")

    def draw(self, stuck: Stuck, count: int) -> np.ndarray:
        return stuck.uniform(count, self.low, self.high)

    @property
    def span(self) -> str:
        return f"from {self.low:g} to {self.high:g}".replace("-", "−")


def near_trouble(stuck: Stuck) -> np.ndarray:
    """The variables of the first shot's frustrated checks, least reliable first."""
    variables = np.unique(stuck.graph.matrix[np.flatnonzero(stuck.frustrated[0])].indices)
    return variables[np.argsort(stuck.reliabilities[0, variables].round(4), kind="stable")]


def weight_table(
    name: Callable[[int], str], nodes: np.ndarray, weights: np.ndarray, heading: str
) -> list[tuple[str, str]]:
    return [("near the trouble", heading), *((name(node), f"{weights[node]:.2f}") for node in sorted(nodes[:6]))]

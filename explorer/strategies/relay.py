"""Relay-BP (Müller et al., "Improved belief propagation is sufficient for real-time decoding of quantum memory")."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.engine.boards import Leg
from explorer.engine.graphs import Graph
from explorer.engine.strategy import Intervention, Picture, Stuck
from explorer.strategies.registry import register_strategy
from explorer.strategies.shared.weights import DrawsWeights, variable_weights
from explorer.support.options import option


@register_strategy
@dataclass(frozen=True)
class Relay(DrawsWeights):
    """BP with memory: prior(t) = (1 − γ) · prior + γ · belief(t − 1).

    The first leg has one γ for all. Each later leg restarts the messages, keeps the beliefs and draws a γ for each
    variable. When relay follows BP directly, BP's own round is its first leg.
    """

    name = "relay"
    title = "relay beliefs, with random memory"

    attempts: int = option(60, low=1, high=100_000)
    low: float = option(-0.24, low=-1, high=1)
    high: float = option(0.66, low=-1, high=1)
    gamma: float = option(0.1, low=-1, high=1)

    def most_rounds(self, variables: int | None, *, chained: bool) -> int | None:
        return self.attempts + chained

    def opening(self, graph: Graph) -> Mapping[str, Any]:
        return {"memory_strengths": np.full((1, graph.variables), self.gamma)}

    def intervene(self, stuck: Stuck) -> Intervention | None:
        graph, leg = stuck.graph, stuck.attempt + (1 if stuck.chained else 2)
        if leg == 1:
            sentence = f"Relay leg 1 keeps the beliefs, and every prior remembers them with strength {self.gamma:g}."
            opening = self.opening(graph)
            return Intervention(
                **opening, explain=lambda: _with_legs(Picture(sentence), 1, opening["memory_strengths"][0])
            )
        if leg > self.attempts + 1:
            return None
        strengths = self.draw(stuck, graph.variables)
        sentence = f"Relay leg {leg} keeps the beliefs, and draws how strongly each prior remembers them: {self.span}."
        return Intervention(
            memory_strengths=strengths,
            explain=lambda: _with_legs(
                variable_weights(stuck, sentence, strengths[0], "memory strength γ", "γ "), leg, strengths[0]
            ),
        )


def _with_legs(picture: Picture, leg: int, strengths: np.ndarray) -> Picture:
    before = "BP" if leg == 1 else f"Leg {leg - 1}"
    sentence = f"{before} found no match, and hands its last beliefs to leg {leg}."
    return replace(picture, work=[Picture(sentence, table=picture.table, board=Leg(leg, strengths))])

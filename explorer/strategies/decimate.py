"""Guided decimation (Yao et al., "Belief Propagation Decoding of Quantum LDPC Codes with Guided Decimation")."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.engine.graphs import Graph
from explorer.engine.strategy import Intervention, Picture, Strategy, Stuck
from explorer.strategies.registry import register_strategy
from explorer.support.options import option

PINNED = 1e-9
"""A prior this close to certain is shown, and treated, as pinned."""


def pinned_priors(graph: Graph, values: np.ndarray) -> np.ndarray:
    """Priors that all but fix variables at `values`: an LLR of ±25 for a bit, ε = 1e-10 for a qubit."""
    doubt = 1e-10 if graph.quaternary else math.exp(-25)
    return np.where(values[..., None] == np.arange(graph.values), 1.0, doubt)


@register_strategy
@dataclass(frozen=True)
class Decimate(Strategy):
    """After each round, pin the most reliable free variable to its likeliest value, and carry on."""

    name = "decimate"
    title = "pin the surest qubit"
    keeps_messages = True

    attempts: int | None = option(None, kind=int, low=1, high=2_000_000)
    """By default, until one free variable is left."""

    def most_rounds(self, variables: int | None, *, chained: bool) -> int | None:
        return self.attempts if variables is None else min(self.attempts or variables, variables - 1)

    def intervene(self, stuck: Stuck) -> Intervention | None:
        graph = stuck.graph
        if stuck.attempt == 0:
            already = stuck.channel.max(axis=1) > 1 - PINNED
            # Adding −∞ takes a pinned variable out of the ranking.
            stuck.memo["barred"] = np.tile(np.where(already, -np.inf, 0).astype(np.float32), (len(stuck), 1))
        barred = stuck.memo["barred"]
        if stuck.attempt == self.attempts or np.count_nonzero(barred[0] == 0) <= 1:
            return None
        ranking = stuck.reliabilities + barred
        shots, winners = np.arange(len(stuck)), ranking.argmax(axis=1)
        values = stuck.estimates[shots, winners]
        barred[shots, winners] = -np.inf
        return Intervention(
            variables=winners[:, None],
            priors=pinned_priors(graph, values[:, None]),
            restart=False,
            explain=lambda: _picture(stuck, ranking[0]),
        )


def _picture(stuck: Stuck, ranking: np.ndarray) -> Picture:
    graph = stuck.graph
    free = np.isfinite(ranking)
    leaders = np.argsort(-ranking, kind="stable")[: min(5, free.sum())]
    names = [(graph.variable_name(v), graph.value_name(v, stuck.estimates[0, v])) for v in leaders]
    ranks = [f"#{np.count_nonzero(ranking > ranking[v]) + 1}" for v in leaders]
    rows = [(ranks[i], *names[i], f"{ranking[v]:.2f}") for i, v in enumerate(leaders)]
    standing = "is as sure as any of the" if ranks.count("#1") > 1 else "is the surest of"
    return Picture(
        f"{names[0][0]} {standing} {free.sum()} still free, so decimation pins it to {names[0][1]}.",
        variables=leaders[:1],
        values=np.where(free, ranking, np.nan).astype(np.float32),
        values_name="reliability",
        table=[("rank", "", "guess", "reliability"), *rows],
    )

"""Initial-message reweighting (Li and Vontobel, "Pseudocodeword-based Decoding of Quantum Stabilizer Codes")."""

from dataclasses import dataclass

import numpy as np

from explorer.engine.strategy import Intervention, Picture, Stuck
from explorer.strategies.registry import register_strategy
from explorer.strategies.weights import DrawsWeights, near_trouble, weight_table


@register_strategy
@dataclass(frozen=True)
class Imr(DrawsWeights):
    """Multiply each of the channel's LLRs by a random weight, and restart (their Algorithm 1)."""

    name = "imr"
    title = "reweight every prior at random"

    def intervene(self, stuck: Stuck) -> Intervention | None:
        if stuck.attempt == self.attempts:
            return None
        graph, channel = stuck.graph, stuck.channel
        weights = self.draw(stuck, graph.variables)

        def explain() -> Picture:
            near = near_trouble(stuck)
            return Picture(
                f"IMR multiplies each prior’s LLR by a random weight {self.span}: a low one makes an error likelier.",
                values=weights[0],
                values_name="weight on the prior",
                labels={int(variable): f"×{weights[0, variable]:.2f}" for variable in near[:6]},
                table=weight_table(graph.variable_name, near, weights[0], "weight"),
            )

        # Raising probabilities to a power multiplies their LLRs by it.
        logs = np.log(channel / channel.max(axis=1, keepdims=True))
        return Intervention(priors=np.exp(weights[..., None] * logs), explain=explain)

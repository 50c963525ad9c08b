"""A slow float64 decoder that shares nothing with the engine: whole distributions as messages, checks by enumeration.

Under bp4 it is the conventional four-vector BP, so agreeing with it shows that the engine's scalar form is equal.
"""

import itertools
from dataclasses import dataclass

import numpy as np

X_BIT, Z_BIT = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])
FLIPS = (np.outer(X_BIT, Z_BIT) + np.outer(Z_BIT, X_BIT)) % 2
"""[letter, Pauli]: 1 where they anticommute."""
BIT = np.array([0, 1])


@dataclass(frozen=True)
class Options:
    schedule: str = "parallel"
    rule: str = "sum-product"
    scale: float = 1
    offset: float = 0
    alpha_v: float = 1
    memory: float = 1


class Problem:
    """Each check maps its variables to an array that says which of their values flip it."""

    def __init__(self, priors, checks, syndrome, options):
        self.priors, self.checks, self.syndrome, self.options = np.array(priors), checks, syndrome, options
        self.edges = [(check, variable) for check, own in enumerate(checks) for variable in own]
        self.to_check = {edge: self.priors[edge[1]] for edge in self.edges}
        self.to_variable = {edge: np.ones(self.priors.shape[1]) for edge in self.edges}
        self.loudest = 0.0
        """The largest LLR so far. The engine saturates its messages, and this decoder does not."""

    def llr(self, edge, weights):
        flips = self.checks[edge[0]][edge[1]]
        return np.log(weights[flips == 0].sum() / weights[flips == 1].sum())

    def belief(self, variable):
        heard = [self.to_variable[edge] ** (1 / self.options.memory) for edge in self.edges if edge[1] == variable]
        belief = np.prod([self.priors[variable], *heard], axis=0)
        return belief / belief.sum()

    def iterate(self):
        if self.options.schedule == "parallel":
            groups = [self.edges]
        elif self.options.schedule == "serial":
            groups = [[edge for edge in self.edges if edge[1] == variable] for variable in range(len(self.priors))]
        else:
            groups = [[edge for edge in self.edges if edge[0] == check] for check in range(len(self.checks))]
        for group in groups:
            self.to_variable |= {edge: self.check_says(*edge) for edge in group}
            touched = {variable for _, variable in group}
            self.to_check |= {edge: self.variable_says(*edge) for edge in self.edges if edge[1] in touched}
        for messages in (self.to_check, self.to_variable):
            self.loudest = max(self.loudest, *(abs(self.llr(edge, messages[edge])) for edge in self.edges))

    def check_says(self, check, variable):
        own, options = self.checks[check], self.options
        others = [other for other in own if other != variable]
        if options.rule == "min-sum":
            heard = np.array([self.llr((check, other), self.to_check[check, other]) for other in others])
            llr = (-1) ** int(self.syndrome[check]) * np.prod(np.sign(heard)) * np.abs(heard).min()
        else:
            needs = np.zeros(2)
            for values in itertools.product(range(self.priors.shape[1]), repeat=len(others)):
                chosen = list(zip(others, values, strict=True))
                parity = (self.syndrome[check] + sum(own[other][value] for other, value in chosen)) % 2
                needs[parity] += np.prod([self.to_check[check, other][value] for other, value in chosen])
            llr = np.log(needs[0] / needs[1])
        llr = np.sign(llr) * options.scale * max(abs(llr) - options.offset, 0)
        return np.exp(-llr * own[variable])

    def variable_says(self, check, variable):
        weights = self.belief(variable) / self.to_variable[check, variable]
        llr = self.llr((check, variable), weights)
        weights = weights * np.exp((llr - llr / self.options.alpha_v) * self.checks[check][variable])
        return weights / weights.sum()

    def matches(self, tested):
        guess = [self.belief(variable).argmax() for variable in range(len(self.priors))]
        found = [sum(flips[guess[variable]] for variable, flips in own.items()) % 2 for own in self.checks[:tested]]
        return found == list(self.syndrome[:tested])


def decode(letters, channel, syndrome, bp, options):
    """Yields ([qubit, Pauli] beliefs, the problems) after each iteration, and ends at a match."""
    n = len(channel)
    css = not (X_BIT[letters].any(axis=1) & Z_BIT[letters].any(axis=1)).any()
    marginals = np.stack([channel @ np.eye(2)[bit] for bit in (X_BIT, Z_BIT)], axis=1)
    sees = np.stack([Z_BIT[letters], X_BIT[letters]], axis=-1)  # [check, qubit, x or z]

    def binary(matrix):
        return [dict.fromkeys(np.flatnonzero(row), BIT) for row in matrix.reshape(len(matrix), -1)]

    if bp == "bp4":
        checks = [{qubit: FLIPS[letter] for qubit, letter in enumerate(row) if letter} for row in letters]
        problems = [Problem(channel, checks, syndrome, options)]
    elif bp == "bp2" and css:
        rows = [sees[..., half].any(axis=1) for half in (0, 1)]
        problems = [Problem(marginals[:, h], binary(sees[rows[h], :, h]), syndrome[rows[h]], options) for h in (0, 1)]
    elif bp == "bp2":
        problems = [Problem(marginals.reshape(-1, 2), binary(sees), syndrome, options)]
    else:
        triples = np.column_stack([X_BIT, Z_BIT, X_BIT ^ Z_BIT])
        odds = np.exp(np.linalg.solve(triples[1:], np.log(channel[:, 1:] / channel[:, :1]).T).T).ravel()
        checks = binary(np.pad(sees, [(0, 0), (0, 0), (0, 1)])) + binary(np.kron(np.eye(n), np.ones(3)))
        problems = [Problem(np.column_stack([odds**0, odds]), checks, [*syndrome, *[0] * n], options)]

    running = problems
    while running:
        for problem in running:
            problem.iterate()
        running = [problem for problem in running if not problem.matches(len(letters))]
        shares = np.array([[each.belief(variable) for variable in range(len(each.priors))] for each in problems])
        if bp == "bp4":
            beliefs = shares[0]
        elif bp == "bp2":
            x, z = shares if css else (shares[0, ::2], shares[0, 1::2])
            beliefs = x[:, X_BIT] * z[:, Z_BIT]
        else:  # The belief at each qubit's tie.
            bits = shares[0] / [problems[0].to_variable[len(letters) + bit // 3, bit] for bit in range(3 * n)]
            beliefs = np.prod([bits[index::3][:, triples[:, index]] for index in range(3)], axis=0)
        yield beliefs / beliefs.sum(axis=1, keepdims=True), problems


def marginals(letters, channel, syndrome):
    """The exact [qubit, Pauli] posterior, over all 4ⁿ errors."""
    n = len(channel)
    errors = np.array(list(itertools.product(range(4), repeat=n)))
    fits = (syndrome == FLIPS[letters[:, None], errors].sum(axis=-1).T % 2).all(axis=1)
    weights = channel[np.arange(n), errors].prod(axis=1) * fits
    return np.array([np.bincount(errors[:, qubit], weights, 4) for qubit in range(n)]) / weights.sum()

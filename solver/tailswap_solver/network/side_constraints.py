"""The constraints of all the rules for one scope, as one numbered list of rows."""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, ints, keys, place_of, time_of
from tailswap_solver.plan import Check
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.constraints import OpenPart, Terms, Use
from tailswap_solver.rules.rule import Rule


class SideConstraints:
    """`limit`, `excess_cost`, `excess_group` and `label` are by row, as in `Constraints`."""

    def __init__(self, rules: Rules, part: OpenPart) -> None:
        made = enumerate(rule.constraints(part) for rule in rules.using(Rule.constraints))
        self._numbers = [(number, each) for number, each in made if each is not None and len(each.limit)]
        self.parts = [each for _, each in self._numbers]
        self._first = np.cumsum([0, *(len(each.limit) for each in self.parts)]).tolist()
        self.limit: Floats = np.concatenate([np.zeros(0), *(each.limit for each in self.parts)])
        self.excess_cost: Floats = np.concatenate([np.zeros(0), *(each.excess_cost for each in self.parts)])
        groups = (keys(number, each.excess_group) for number, each in enumerate(self.parts))
        self.excess_group: Ints = np.concatenate([ints([]), *groups])
        self.label: Ints = np.concatenate([ints([]), *(keys(n, each.label) for n, each in self._numbers)])

    def __len__(self) -> int:
        return len(self.limit)

    def terms(self, use: Use) -> Terms:
        return self._numbered([each.terms(use) for each in self.parts])

    def check_terms(self, check: Check, starts: Ints) -> Terms:
        return self._numbered([each.check_terms(check, starts) for each in self.parts])

    def _numbered(self, by_part: list[Terms]) -> Terms:
        return Terms.join(
            [
                terms._replace(row=terms.row + first)
                for terms, first in zip(by_part, self._first, strict=False)
            ]
        )

    def starts_for(self, check: Check) -> Ints | None:
        offered = [starts for each in self.parts if (starts := each.starts_for(check)) is not None]
        return np.unique(np.concatenate(offered)) if offered else None

    def charge(self, left_side: Floats, penalty: float) -> float:
        """What the excess costs, where a row that may not be exceeded costs the penalty."""
        over = np.flatnonzero(left_side > self.limit + 1e-9)
        worst: dict[int, float] = {}
        costs = (left_side - self.limit)[over] * np.minimum(self.excess_cost[over], penalty)
        for group, cost in zip(self.excess_group[over].tolist(), costs.tolist(), strict=True):
            worst[group] = max(worst.get(group, 0), cost)
        return sum(worst.values())


def summed(terms: Terms) -> Terms:
    """With one term for each item and row."""
    pair, which = np.unique(keys(terms.item, terms.row), return_inverse=True)
    amount = np.bincount(which, terms.amount, len(pair)).astype(np.float64)
    kept = amount != 0
    return Terms(place_of(pair[kept]), time_of(pair[kept]), amount[kept])

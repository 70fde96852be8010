"""Seeded: under each operating rule, alone and combined, no valid plan is cheaper than the solver's."""

from itertools import count
from math import inf
from random import Random

import pytest

from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.search.obstacles import plain_obstacles
from tailswap_solver.search.shortcuts import shortcut
from tailswap_solver.search.window import window_of
from tests.solver.brute_force_with_rules import TooManyPlansError, cheaper_plan
from tests.solver.random_rules import RULES, problem_with
from tests.solver.searching import searched


def compared(rules_for, how_many, first_seed=0):
    """How many of the problems have a plan, and in how many the rules change the answer."""
    solved = changed = 0
    for seed in count(first_seed):
        asked = problem_with(seed, rules_for(seed))
        window = window_of(asked)
        if shortcut(asked) or window.end - window.start > 780:
            continue
        found = None if any(plain_obstacles(asked)) else searched(asked, window)
        cost = found.best.cost if found else inf
        try:
            assert cheaper_plan(asked, window, cost * 0.999 - 0.05) is None, seed
        except TooManyPlansError:
            continue
        if found:
            assert Rules(asked).faults(found.best.revised) == [], seed
            assert found.bound <= cost + 0.01, seed
            solved += 1
        plain = searched(problem_with(seed, ()), window)
        changed += cost != (plain.best.cost if plain else inf)
        if not (how_many := how_many - 1):
            break
    return solved, changed


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone(rule):
    solved, changed = compared(lambda seed: [rule], 40)
    assert solved >= 10
    assert changed >= 2


@pytest.mark.slow
@pytest.mark.parametrize("together", [2, 4, len(RULES)])
def test_rules_combined(together):
    def some(seed):
        chosen = Random(seed).sample(list(RULES), together)
        return [rule for rule in RULES if rule in chosen]

    solved, changed = compared(some, 30)
    assert solved >= 2
    assert changed >= 5

"""One search in a given window, for tests that look at its raw bound."""

from dataclasses import replace

from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.search.job import Job
from tailswap_solver.search.solve import search
from tailswap_solver.work import WorkBudget


def searched(asked, window, **policy):
    asked = replace(asked, policy=asked.policy.model_copy(update=policy))
    return search(Job(Rules(asked), window, asked.policy.margin_hours), WorkBudget(asked.policy.effort))

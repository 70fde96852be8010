"""Decisions about checks. Read the modules in this order:

1. `lifecycle`: what one check asks of the solver, and where it stands afterwards.
2. `announce`: checks that are announced, amended and cancelled.
3. `planner`: makes one revision for all the checks that are not settled.
4. `approval`, `choose` and `intervene`: the answers of crew scheduling, planners and operators.

`notes` says what a revision undoes.
"""

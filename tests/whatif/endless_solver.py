"""The `tailswap` command with a solver that spends half its budget, and then never returns from HiGHS.

Each solve first leaves a file `solving-PID` in the working folder.
"""

import os
from pathlib import Path
from random import Random

import highspy

import tailswap_solver.revise


def endless(problem, on_stage=None):
    """A market split problem (Cornuéjols and Dawande), which branch and bound needs hours for."""
    if problem.budget and on_stage:
        problem.budget.spent = problem.budget.allowed / 2
        on_stage("flow")
    highs, random = highspy.Highs(), Random(1)
    highs.silent()
    chosen = [highs.addBinary() for _ in range(60)]
    for _ in range(7):
        weights = [random.randrange(100) for _ in chosen]
        highs.addConstr(sum(w * x for w, x in zip(weights, chosen, strict=True)) == sum(weights) // 2)
    Path(f"solving-{os.getpid()}").touch()
    highspy._core._Highs.run(highs)


if __name__ == "__main__":
    tailswap_solver.revise.revise = endless
    from tailswap_service.cli.main import main

    main()

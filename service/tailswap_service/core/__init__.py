"""The decisions. They are pure: the same state and the same input always give the same outcome.

Read the modules in this order:

1. `state`: all that the service knows of one airline.
2. `decide`: gives an input its outcome. `evolve` then folds that outcome into the state.
3. `inputs/`: reads a stream entry, and recognises repeats.
4. `present` and `order`: what time it is, and which of two events on one subject counts.
5. `checks/`: plans for checks, and answers crews and planners. `restrictions` holds what they rule out.
6. `schedule/`: puts a schedule in force, or rolls it forward. `limits` keeps what is left to a check right.

`snapshot` and `checkpoint` store the state, `status` shows it, and `legacy` holds the rules of release
0.1.0, by which its logs are still read. `offers`, `refusals`, `rotations` and `versions` are helpers.
"""

"""Decisions about schedules. Read the modules in this order:

1. `publish`: puts a schedule in force, and plans again for the checks that it no longer meets.
2. `carry_over`: which checks go on into the new schedule, and in what state.
3. `roll_forward`: joins new flights on to the committed plan. `resend` reads a whole schedule as such a roll.
4. `merge_tables`: the tables after a roll forward. `prune` then drops their distant past.

`join_lines` cuts plans and hands their lines to aircraft, and `kept_plan` checks the result against the bans
and capacities.
"""

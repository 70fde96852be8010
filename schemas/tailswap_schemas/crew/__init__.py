"""Duty and rest rules. The crew check applies them, and so does the solver under `respect_crews`.

Read `limits` (the tables), `duties` (a crew's legs under a plan), `breaches` (the rules) and `screen`
(what a revision newly breaks), in that order.
"""

"""What the rest of the solver computes with.

Read `numbering` (numbers for airports, tails and legs), `legs` (many legs as arrays) and `costs`,
in that order.
`plan_index` finds a leg in a plan, `working_plan` is a plan during the search,
and `arrays` has the array idioms.
"""

"""Linear programming and branch and price, with HiGHS.

Read `branch`, `lp` and `matrix`, in that order. `warm_start` and `sifting` make the simplex quick, and
`equal_cost` finds other optimal flows.
"""

"""From a network to a flow and a lower bound.

`result` is what every method returns. `exact` is the default method, and `paper` holds the paper's. Both use
`duals` and `ferry_pricing` to find the idle ferries that are worth flying.
"""

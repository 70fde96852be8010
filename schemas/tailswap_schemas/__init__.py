"""The tables, the policy and the events as pydantic models: all that a producer or a consumer imports.

Read the modules in this order:

1. `tables`, `policy` and `restrictions`: an airline's schedule, and what a revision may do to it.
2. `envelope`, `inputs` and `outcomes`: the events on the two streams.
3. `decisions` and `revision`: the `data` of the outcomes.
4. `lines` and `follow`: how a consumer keeps the current plan from the outcomes.
5. `crew`: duty and rest limits, and the test of a plan against them.

The others support these. `fields` and `limits` hold the shared field types and the largest sizes,
`catalog` lists the tables, `consistency` checks them against each other, `chain` hashes the log, `zones`
knows airports' time zones, and `suggest` finds the nearest known name for an error message.
"""

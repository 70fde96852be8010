"""The rules that a plan must keep, one file for each.

Read `rule` (the hooks), then a short rule such as `barred_airports`, then `all_rules` (the list).
`constraints` is for rules on several legs together. `revised` is the finished plan that rules judge,
`structure` is what every plan must satisfy whatever the rules, and `validate` joins the two. `periods`,
`delay_rows` and `ferry_times` are helpers that several rules or their callers share.
"""

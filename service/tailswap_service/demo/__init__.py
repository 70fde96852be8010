"""A generated airline, and the story that `tailswap demo` tells with it.

The airline: read `generate` first. `routes` lists the fleets and the services, `timetable` times a week of
round trips, `rosters` gives them crews, and `operating_rules` adds bans, standing checks and the other rules.

The story: read `story` first. `casting` chooses the check, and `rules_at_work` finds what the operating rules
prevent. `processes` runs the service and the crew check, and `folder` writes the files left behind.
"""

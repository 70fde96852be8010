"""The HTML pages, which `report` and `slots` write to a file and the service serves read-only.

Read `scene` (one revision and the plan that it revises), then `history` (what became of each revision).
`timeline` places bars on a time axis, and `rows` draws one tail with them. `gantt` chooses the rows for a
revision, and `fleet` those for the whole fleet. `render` fills the files in `templates`.
"""

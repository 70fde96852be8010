"""Changes to a plan that cannot be flown as exported. Each needs its flag, and notes every change.

`overlaps` (--overlaps) runs on the records, and then `bridge` (--bridge) on the schedule.
"""

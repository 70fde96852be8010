"""Decisions about schedules. Start with `publish`, then `roll_forward`."""

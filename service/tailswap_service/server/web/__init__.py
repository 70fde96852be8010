"""The read-only HTTP routes. Start with `routes`."""

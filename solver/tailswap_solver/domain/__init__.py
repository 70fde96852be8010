"""The solver's domain."""

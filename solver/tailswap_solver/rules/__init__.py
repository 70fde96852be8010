"""The solver's rules."""

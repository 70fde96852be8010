"""The solver's methods/paper."""

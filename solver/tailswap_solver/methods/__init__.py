"""The solver's methods."""

"""The solver's network."""

"""The solver's tails."""

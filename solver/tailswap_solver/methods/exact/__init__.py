"""The solver's methods/exact."""

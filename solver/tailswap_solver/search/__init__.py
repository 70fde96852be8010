"""The solver's search."""

"""One stage of reading a schedule; see the package above."""

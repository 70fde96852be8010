"""All that knows Redis. Read `url`, `connection`, `streams`, `commit` and `journal`, in that order."""

"""The running service. Read `app`, `replica`, `dispatcher` and `consumer`, in that order."""

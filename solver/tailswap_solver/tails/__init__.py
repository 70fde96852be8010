"""Tail assignment: a flow says which fleet flies a leg, and this decides which tail.

Read `assign`, `trips`, `assignment` and `local_search`, in that order. `floor` tells the search when it has
the best answer, and `ferry_ids` names the new ferries.
"""

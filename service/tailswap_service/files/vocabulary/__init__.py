"""The words that exports use.

`synonyms` lists the names of tables and columns, `headings` matches a header against them, and `statuses`
lists the words that mark a row as cancelled or as time on the ground.
"""

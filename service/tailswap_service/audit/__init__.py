"""The exported log, and the replay that audits it. Nothing here knows Redis.

Read in this order:
`log` (the file format), `joining` (several files as one log), `links` (the hash chain),
`replay` (rebuilding the state), `soundness` (checking each decision), `examine` (one pass that does it all).
`history` and `counterfactual` answer questions during that pass. `archive_file` writes a verified archive.
"""

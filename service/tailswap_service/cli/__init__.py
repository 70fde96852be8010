"""The command line.

Read `main` first: it lists the commands. Each is the function `command` in a module of the same name, which
is imported only when that command runs. The other modules hold what several commands share, such as the
common flags in `options` and the sending of an event in `sending`.
"""

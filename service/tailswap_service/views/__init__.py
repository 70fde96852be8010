"""Outcomes as text: for a terminal, a spreadsheet or a schedule message.

`clock`, `words`, `changes` and `cautions` make the phrases, which the pages share. `printer` writes text
safely to a terminal. `terminal`, `slots`, `comparison`, `status` and `audit` use it for the commands.
`spreadsheet` writes CSV, and `asm` messages in the style of IATA's.
"""

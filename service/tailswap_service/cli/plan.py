"""`tailswap plan`: a what-if on a schedule, or on the live plan."""

import sys
from typing import Annotated

import typer

from tailswap_schemas.decisions import Failure, Refusal
from tailswap_schemas.limits import MAX_ALTERNATIVES
from tailswap_schemas.restrictions import Restriction
from tailswap_service.cli.long_solve import solve
from tailswap_service.cli.reading import reads_files
from tailswap_service.cli.restricting import takes_restrictions
from tailswap_service.cli.what_if import EventArgument, FolderArgument, WhatIf, asks_what_if
from tailswap_service.errors import UserError
from tailswap_service.files.options import ReadOptions
from tailswap_service.text import printable
from tailswap_service.views.asm import asm_text
from tailswap_service.views.clock import find_zone, times_in


@reads_files
@takes_restrictions
@asks_what_if
def command(
    folder: FolderArgument = None,
    event: EventArgument = None,
    alternatives: Annotated[
        int | None,
        typer.Option(
            min=1, max=MAX_ALTERNATIVES, metavar="N", help="Offer up to N plans, the best included."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the outcome event.")] = False,
    asm: Annotated[
        bool, typer.Option("--asm", help="Print only the changes, as ASM-style messages.")
    ] = False,
    *,
    what_if: WhatIf,
    restrictions: tuple[Restriction, ...],
    reading: ReadOptions,
) -> None:
    """Plan for one check or several, on a schedule or on the live plan. Nothing is stored."""
    if as_json and asm:
        raise UserError("choose one of --json and --asm")
    scenario = what_if.from_files(folder, event, restrictions, reading)
    zone = find_zone(what_if.zone, scenario.schedule)
    if alternatives:
        scenario = scenario.under(scenario.state.policy.model_copy(update={"alternatives": alternatives}))
    outcome = solve(scenario, quiet=as_json)
    if as_json:
        sys.stdout.buffer.write(outcome.to_bytes() + b"\n")
    elif asm:
        print(asm_text(outcome, scenario.schedule), end="")
    elif not isinstance(outcome.data, Failure | Refusal):
        # Imported here so that --json does not wait for rich.
        from tailswap_service.views.terminal import print_what_if

        with times_in(zone):
            print_what_if(outcome, scenario.plan_name, scenario.state.policy)
    if shortfall := scenario.shortfall(outcome):
        failed = "no plan: " if isinstance(outcome.data, Failure) else ""
        raise UserError(printable(f"{event or folder}: {failed}{shortfall}"))

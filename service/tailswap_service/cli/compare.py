"""`tailswap compare`: the paper's table of strategies."""

import sys
from dataclasses import asdict
from typing import Annotated

import orjson
import typer

from tailswap_schemas.policy import Method
from tailswap_schemas.restrictions import Restriction
from tailswap_service.cli.long_solve import progress, stopped_by_ctrl_c
from tailswap_service.cli.reading import reads_files
from tailswap_service.cli.restricting import takes_restrictions
from tailswap_service.cli.what_if import EventArgument, FolderArgument, WhatIf, asks_what_if
from tailswap_service.comparison import Row, compare
from tailswap_service.errors import UserError
from tailswap_service.files.options import ReadOptions
from tailswap_service.text import printable
from tailswap_service.views.comparison import print_comparison
from tailswap_solver.methods.paper.models import models
from tailswap_solver.problem import Problem


@reads_files
@takes_restrictions
@asks_what_if
def command(
    folder: FolderArgument = None,
    event: EventArgument = None,
    side_by_side: Annotated[
        bool, typer.Option("--side-by-side", help="Solve each model by the exact and the Lagrangian method.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the rows, as a JSON list.")] = False,
    *,
    what_if: WhatIf,
    restrictions: tuple[Restriction, ...],
    reading: ReadOptions,
) -> None:
    """Solve one event under every set of strategies, beside normal operation and the SSP baseline."""
    problem = what_if.from_files(folder, event, restrictions, reading).problem()
    methods: list[Method] = ["lagrangian" if problem.policy.method == "lagrangian" else "exact"]
    rows = _solved(problem, ["exact", "lagrangian"] if side_by_side else methods, quiet=as_json)
    if as_json:
        sys.stdout.buffer.write(orjson.dumps([asdict(row) for row in rows]) + b"\n")
    else:
        print_comparison(rows, show_method=side_by_side)
    if all(row.failure for row in rows[1:]):
        # The exact method's reason, since another method may only have refused a rule.
        last = [row for row in rows if row.method == methods[0]][-1]
        raise UserError(printable(f"{event or folder}: {last.failure}"))


def _solved(problem: Problem, methods: list[Method], quiet: bool) -> list[Row]:
    rows: list[Row] = []
    total = 1 + len(list(models(problem.policy, methods)))
    with stopped_by_ctrl_c(), progress("Solving", quiet) as show:
        for row in compare(problem, methods):
            rows.append(row)
            done = f"{len(rows)}/{total} {row.model}"
            show(len(rows) / total, done)
            if not (quiet or sys.stderr.isatty()):
                print(done, file=sys.stderr)
    return rows

"""`tailswap compare`: the paper's table of strategies."""

import sys
from dataclasses import asdict
from typing import Annotated

import orjson
import typer
from rich.console import Console
from rich.progress import track

from tailswap_schemas.policy import Method
from tailswap_service import whatif
from tailswap_service.cli.reading import EventPath, PolicyPath, SchedulePath, reads_files
from tailswap_service.comparison import compare
from tailswap_service.errors import UserError
from tailswap_service.files.event import read_events
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.policy import read_policy
from tailswap_service.files.schedule import read_schedule
from tailswap_service.text import printable
from tailswap_service.views.comparison import print_comparison
from tailswap_solver.methods.paper.models import models


@reads_files
def command(
    folder: SchedulePath,
    event: EventPath,
    policy: PolicyPath = None,
    side_by_side: Annotated[
        bool, typer.Option("--side-by-side", help="Solve each model by the exact and the Lagrangian method.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the rows, as a JSON list.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Solve one event under every set of strategies, beside normal operation and the SSP baseline."""
    schedule = read_schedule(folder, reading)
    settings = read_policy(policy, reading, schedule)
    problem = whatif.problem(schedule, read_events(event, reading, schedule), settings)
    methods: list[Method] = ["lagrangian" if settings.method == "lagrangian" else "exact"]
    if side_by_side:
        methods = ["exact", "lagrangian"]
    errors, total = Console(stderr=True), 1 + len(list(models(settings, methods)))
    rows = []
    solving = compare(problem, methods)
    for row in track(
        solving, "Solving", total, console=errors, transient=True, disable=not errors.is_terminal
    ):
        rows.append(row)
        if not errors.is_terminal:
            print(f"{len(rows)}/{total} {row.model}", file=sys.stderr)
    if as_json:
        sys.stdout.buffer.write(orjson.dumps([asdict(row) for row in rows]) + b"\n")
    else:
        print_comparison(rows, show_method=side_by_side)
    if all(row.failure for row in rows[1:]):
        raise UserError(printable(f"{event}: {rows[-1].failure}"))

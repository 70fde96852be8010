"""`tailswap import`: a schedule folder from an SSIM file."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from tailswap_service.cli.reading import Force
from tailswap_service.files.completion.defaults import TURN_MINUTES
from tailswap_service.files.ssim.schedule import Extract, import_ssim
from tailswap_service.files.write import refuse_to_overwrite, write_schedule
from tailswap_service.text import printable
from tailswap_service.views.words import size_text

_DATES = ["%Y-%m-%d", "%d%b%y"]


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An SSIM chapter 7 file.")],
    first: Annotated[
        datetime, typer.Option("--from", "--first-day", formats=_DATES, metavar="DATE", help="The first day.")
    ],
    last: Annotated[
        datetime,
        typer.Option("--to", "--last-day", formats=_DATES, metavar="DATE", help="The last day, included."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")] = Path("schedule"),
    carrier: Annotated[
        list[str] | None,
        typer.Option(metavar="XX", help="The airline to take, if there are several. Repeatable."),
    ] = None,
    turn_minutes: Annotated[int, typer.Option(min=0, max=1440, help="Each fleet's turn.")] = TURN_MINUTES,
    load_factor: Annotated[float, typer.Option(min=0, max=1, help="The share of seats taken as booked.")] = 0,
    force: Force = False,
) -> None:
    """Turn an SSIM chapter 7 file and a range of dates into a schedule folder."""
    if not force:
        refuse_to_overwrite(out)
    extract = Extract(first.date(), last.date(), tuple(carrier or ()), turn_minutes, load_factor)
    schedule, statements = import_ssim(file, extract)
    write_schedule(schedule, out)
    print(printable(f"Wrote {out}: {size_text(schedule)}."), *statements, sep="\n")

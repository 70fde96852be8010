"""The flags of every command that reads a planner's files.

@reads_files
def command(folder: SchedulePath, policy: PolicyPath = None, *, reading: ReadOptions) -> None:
    schedule = read_schedule(folder, reading)
"""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from tailswap_service.files.options import ReadOptions

SchedulePath = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder of tables, a workbook, or one export of flights.")
]
EventPath = Annotated[Path, typer.Argument(metavar="EVENT.json", help="A maintenance.expected event.")]
PolicyPath = Annotated[
    Path | None,
    typer.Option("--policy", metavar="FILE", envvar="TAILSWAP_POLICY", help="A policy in TOML."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace the tables that the folder already holds.")]


def _flag(name: str, kind: Any, text: str, metavar: str | None = None) -> inspect.Parameter:
    option = typer.Option(
        f"--{name.replace('_', '-')}",
        help=text,
        metavar=metavar,
        rich_help_panel="Reading files",
        # A list in the environment is split at each space, which a column's name may hold.
        envvar=None if name in ("map", "fill") else f"TAILSWAP_{name.upper()}",
    )
    default = False if kind is bool else None
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=Annotated[kind, option])


_FLAGS = (
    _flag(
        "times", str | None, "Times with no offset are: utc, local, or in a zone such as Asia/Taipei.", "ZONE"
    ),
    _flag("dates", Literal["dmy", "mdy", "ymd"] | None, "The order in dates such as 01/02/2027."),
    _flag("decimal", Literal["point", "comma"] | None, "The decimal mark in numbers such as 1.234."),
    _flag("encoding", str | None, "The code page of files that are not Unicode, such as cp1252.", "NAME"),
    _flag("bridge", bool, "Join rotations that do not connect, with positioning legs."),
    _flag(
        "overlaps",
        Literal["delay", "drop"] | None,
        "What to do with a leg that departs before its tail is free.",
    ),
    _flag(
        "map",
        list[str] | None,
        "Name a column (departure=Abflug, aircraft.tail=Kennung), or a table's file or sheet "
        "(flights=Plan.csv). Repeatable.",
        "FIELD=COLUMN",
    ),
    _flag(
        "fill",
        list[str] | None,
        "A value for an absent column or its blank cells, such as date=2027-03-01 or tail=above. Repeatable.",
        "FIELD=VALUE",
    ),
    _flag("mapping", Path | None, "A mapping file; by default mapping.toml beside the export.", "FILE"),
    _flag("carrier", list[str] | None, "The airline to take, if there are several. Repeatable.", "XX"),
    _flag("first_day", str | None, "Take the flights that depart from this day, such as 2027-03-01.", "DATE"),
    _flag("last_day", str | None, "Take the flights that depart up to this day, included.", "DATE"),
    _flag("assign_tails", bool, "Build rotations for the legs that have no tail."),
    _flag(
        "same_airport",
        Literal["flight", "check"] | None,
        "What a row that ends where it starts is, where nothing in it says.",
    ),
    _flag("skip_bad_rows", bool, "Leave out the flights that cannot be read, with a note."),
    _flag("round_seconds", bool, "Round times to the nearest minute."),
)


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's parameter `reading` by these flags, and passes them to it as one ReadOptions."""

    @wraps(command)
    def with_flags(**given: Any) -> None:
        reading = ReadOptions(**{flag.name: given.pop(flag.name) for flag in _FLAGS})
        command(**given, reading=reading)

    signature = inspect.signature(command, eval_str=True)
    parameters = [*(kept for kept in signature.parameters.values() if kept.name != "reading"), *_FLAGS]
    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags

"""`tailswap notify`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from tailswap_schemas.tables import derived_check_id
from tailswap_service.cli.options import (
    OptionalAirlineOption,
)
from tailswap_service.cli.reading import reads_files
from tailswap_service.cli.sending import (
    Sender,
    TimeOption,
    make_event,
    sends_events,
)
from tailswap_service.errors import UserError
from tailswap_service.files.checks import read_checks
from tailswap_service.files.event import read_events
from tailswap_service.files.findings import CellError
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.values.moments import Calendar
from tailswap_service.files.values.numbers import hours_as_minutes


def _flag(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="One check")


@reads_files
@sends_events
def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A table of checks, or events in a .json or .jsonl file."),
    ] = None,
    airline: OptionalAirlineOption = None,
    check: Annotated[
        str | None, _flag("Its id; a known one is amended. By default, from tail and start.", "ID")
    ] = None,
    tail: Annotated[str | None, _flag("The aircraft.", "REG")] = None,
    airport: Annotated[str | None, _flag("Where it takes place.", "CODE")] = None,
    start: Annotated[str | None, _flag("Such as 2027-03-03T04:00Z.", "TIME")] = None,
    end: Annotated[str | None, _flag("When the tail is free again.", "TIME")] = None,
    latest_start: Annotated[str | None, _flag("Lets the solver start it as late as this.", "TIME")] = None,
    end_airport: Annotated[
        str | None, _flag("Where the tail is afterwards, as for a charter.", "CODE")
    ] = None,
    minutes_left: Annotated[str | None, _flag("Block minutes that the tail may fly before it.", "N")] = None,
    hours_left: Annotated[str | None, _flag("The same in hours, as 17:18 or 17.3.", "HOURS")] = None,
    cycles_left: Annotated[str | None, _flag("Legs that the tail may fly before it.", "N")] = None,
    counted_from: Annotated[
        str | None, _flag("From when those limits count. By default, the event's time.", "TIME")
    ] = None,
    cancel: Annotated[str | None, typer.Option(metavar="ID", help="Cancel this check instead.")] = None,
    time: TimeOption = None,
    *,
    sender: Sender,
    reading: ReadOptions,
) -> None:
    """Announce, amend or cancel a check, and show the revision."""
    flags = {"check": check, "tail": tail, "airport": airport, "start": start, "end": end}
    flags |= {"latest_start": latest_start, "end_airport": end_airport, "counted_from": counted_from}
    flags |= {"minutes_left": _minutes_left(minutes_left, hours_left), "cycles_left": cycles_left}
    given = {name: value for name, value in flags.items() if value is not None}
    if (file is not None) + (cancel is not None) + bool(given) != 1:
        raise UserError("give one of: --tail, --airport, --start and --end; a file of checks; --cancel ID")
    if file is not None:
        events = _from_file(file, time, reading)
    elif cancel is not None:
        events = [make_event("maintenance.cancelled", {"check": cancel}, time)]
    else:
        events = [make_event("maintenance.expected", _from_flags(given, reading), time)]
    with sender.connected(airline) as (client, code):
        sender.deliver(client, code, *events)


def _minutes_left(minutes: str | None, hours: str | None) -> str | None:
    if hours is None:
        return minutes
    if minutes is not None:
        raise UserError("give --minutes-left or --hours-left, not both")
    try:
        return str(hours_as_minutes(hours))
    except CellError as error:
        raise UserError(f"--hours-left: {error}") from None


def _from_file(file: Path, time: str | None, reading: ReadOptions) -> list[bytes]:
    if file.suffix.lower() not in (".json", ".jsonl"):
        return [make_event("maintenance.expected", row, time) for row in read_checks(file, reading)]
    if time is not None:
        raise UserError(f"{file} carries its own time, so --time does not apply")
    return read_events(file, reading)


def _from_flags(given: dict[str, str], reading: ReadOptions) -> dict[str, Any]:
    if missing := [f"--{name}" for name in ("tail", "airport", "start", "end") if name not in given]:
        raise UserError(f"a check also needs {', '.join(missing)}")
    if "counted_from" in given and not given.keys() & {"minutes_left", "cycles_left"}:
        raise UserError("--counted-from needs a limit: --minutes-left, --hours-left or --cycles-left")
    texts: dict[str, str] = {
        name: given[name] for name in ("start", "end", "latest_start", "counted_from") if name in given
    }
    calendar, times = Calendar(texts.values(), reading, {}), {}
    for name, text in texts.items():
        airport = given.get("end_airport", given["airport"]) if name == "end" else given["airport"]
        try:
            times[name] = calendar.moment(text, airport)
        except CellError as error:
            raise UserError(f"--{name.replace('_', '-')}: {error}") from None
    return {"check": derived_check_id(given["tail"], times["start"]), **given, **times}

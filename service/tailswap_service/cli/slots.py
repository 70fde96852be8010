"""`tailswap slots`: when, and where, to ask for an aircraft."""

import sys
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_service.cli.long_solve import progress
from tailswap_service.cli.output import check_target, write
from tailswap_service.cli.reading import reads_files
from tailswap_service.cli.restricting import takes_restrictions
from tailswap_service.cli.what_if import EventArgument, FolderArgument, WhatIf, asks_what_if
from tailswap_service.errors import UserError
from tailswap_service.files.findings import CellError
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.values.moments import Calendar
from tailswap_service.pages.render import slots_page
from tailswap_service.text import printable
from tailswap_service.views.clock import find_zone, listed_zones, times_in
from tailswap_service.views.slots import print_slots, slots_json
from tailswap_service.whatif.scenario import expected_in
from tailswap_service.whatif.starts import Candidate, Slot, candidates, cheapest
from tailswap_service.whatif.workers import solving, usable_cores


def _slot_flag(name: str, metavar: str, text: str, **limits: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Slots to try", **limits)


def _check_flag(name: str, metavar: str, text: str, **limits: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="In place of EVENT.json", **limits)


@reads_files
@takes_restrictions
@asks_what_if
def command(
    folder: FolderArgument = None,
    event: EventArgument = None,
    stations: Annotated[
        list[str] | None,
        _slot_flag("--airport", "CODE", "A station; may be repeated. By default, the event's."),
    ] = None,
    first: Annotated[
        str | None, _slot_flag("--from", "TIME", "The first start. By default, `start`.")
    ] = None,
    last: Annotated[
        str | None, _slot_flag("--to", "TIME", "The last start. By default, `latest_start`.")
    ] = None,
    every: Annotated[
        int, _slot_flag("--every", "MINUTES", "The step between starts.", min=1, max=10**6)
    ] = 60,
    tail: Annotated[str | None, _check_flag("--tail", "REG", "The aircraft.")] = None,
    hours: Annotated[float | None, _check_flag("--hours", "N", "The check's length.")] = None,
    time: Annotated[str | None, _check_flag("--time", "TIME", "The present. By default, now.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write a page with the chart and the cheapest plan."
        ),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the event for the cheapest slot, to send later."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=60, metavar="N", help="Solver processes. By default, one per core."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the rows, as a JSON list.")] = False,
    *,
    what_if: WhatIf,
    restrictions: tuple[Restriction, ...],
    reading: ReadOptions,
) -> None:
    """Show what each start of a check would cost, at one station or several. Nothing is stored."""
    for flag, target in (("--output", output), ("--save", save)):
        if target:
            check_target(target, (folder, event, what_if.policy), flag)
    texts = {"--from": first, "--to": last, "--time": time}
    if tail is None and hours is None and time is None:
        scenario = what_if.from_files(folder, event, restrictions, reading)
    else:
        needed = {"--tail": tail, "--hours": hours, "--airport": stations, "--from": first, "--to": last}
        if event or not (folder or what_if.airline) or any(value is None for value in needed.values()):
            raise UserError(f"without EVENT.json, give DIR or --airline, and all of {', '.join(needed)}")

        def from_flags(schedule: Schedule) -> list[dict[str, Any]]:
            assert tail is not None and hours is not None and stations
            return [_event(schedule, tail, hours, stations[0], _times(texts, stations[0], schedule, reading))]

        scenario = what_if.scenario(folder, from_flags, restrictions, reading)
    zone = find_zone(what_if.zone, scenario.schedule)
    station = stations[0] if stations else expected_in(scenario.entries[-1]).data.airport
    times = _times(texts, station, scenario.schedule, reading)
    tried = candidates(
        scenario, stations or (), timedelta(minutes=every), times.get("--from"), times.get("--to")
    )
    slots = _solved(tried, workers or usable_cores(), quiet=as_json)
    best = cheapest(slots)
    with times_in(zone):
        if as_json:
            sys.stdout.buffer.write(slots_json(slots))
        else:
            print_slots(slots)
        if output:
            write(slots_page(slots).encode(), output, quiet=as_json)
    if best is None:
        raise UserError(printable(f"no start has a plan. At the last one: {slots[-1].reason}"))
    if save:
        write(_events_of(best), save, quiet=as_json)


def _solved(tried: Sequence[Candidate], workers: int, quiet: bool) -> list[Slot]:
    slots: dict[int, Slot] = {}
    with solving([each.scenario for each in tried], workers) as outcomes, progress("Solving", quiet) as show:
        show(0, f"0 of {len(tried)} slots")
        for position, outcome in outcomes:
            slots[position] = Slot(*tried[position], outcome)
            show(len(slots) / len(tried), f"{len(slots)} of {len(tried)} slots")
    return [slots[position] for position in sorted(slots)]


def _times(
    texts: dict[str, str | None], airport: str, schedule: Schedule, reading: ReadOptions
) -> dict[str, datetime]:
    """The times that were given, by flag. They are read as an event file's times are."""
    given = {flag: text for flag, text in texts.items() if text is not None}
    calendar, times = Calendar(given.values(), reading, listed_zones(schedule)), {}
    for flag, text in given.items():
        try:
            times[flag] = calendar.moment(text, airport)
        except CellError as error:
            raise UserError(f"{flag}: {error}") from None
    return times


def _event(
    schedule: Schedule, tail: str, hours: float, airport: str, times: dict[str, datetime]
) -> dict[str, Any]:
    if not 1 / 60 <= hours <= 24 * 366:
        raise UserError(f"--hours: a check lasts from a minute to a year, not {hours:g} hours")
    start, now = times["--from"], datetime.now(UTC).replace(microsecond=0)
    name = str(uuid.uuid4())
    # Nothing can change in a schedule that is over, so a study of one begins at its first departure.
    if schedule.flights and max(row.arrival for row in schedule.flights) < now:
        now = min(start, *(row.departure for row in schedule.flights))
    return {
        "specversion": "1.0",
        "id": name,
        "source": "tailswap-cli",
        "type": "maintenance.expected",
        "time": times.get("--time", now),
        "data": {
            # A new id, as one that the airline knows would amend that check.
            "check": f"{tail[:100]}-{name[:6]}",
            "tail": tail,
            "airport": airport,
            "start": start,
            "end": start + timedelta(minutes=round(60 * hours)),
        },
    }


def _events_of(slot: Slot) -> bytes:
    """An event file for `plan`, `report` or `notify`."""
    events = [orjson.loads(expected_in(entry).to_bytes()) for entry in slot.scenario.entries]
    return orjson.dumps(events if len(events) > 1 else events[0], option=orjson.OPT_INDENT_2) + b"\n"

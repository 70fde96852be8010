"""`tailswap load`"""

from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import TypeAdapter, ValidationError

from tailswap_schemas.catalog import from_departure
from tailswap_schemas.fields import Moment
from tailswap_schemas.tables import Schedule
from tailswap_service.cli.options import AirlineOption
from tailswap_service.cli.reading import PolicyPath, reads_files
from tailswap_service.cli.sending import (
    Sender,
    TimeOption,
    make_event,
    sends_events,
)
from tailswap_service.errors import UserError
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.policy import read_policy
from tailswap_service.files.schedule import read_schedule
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.text import complaint

Folder = Annotated[
    Path | None,
    typer.Argument(
        metavar="DIR", help="A folder of tables, or a workbook. Leave it out to send a policy alone."
    ),
]
From = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="TIME", help="Roll forward: send and replace only the flights from this time."
    ),
]


@reads_files
@sends_events
def command(
    airline: AirlineOption,
    folder: Folder = None,
    policy: PolicyPath = None,
    effective_from: From = None,
    time: TimeOption = None,
    *,
    sender: Sender,
    reading: ReadOptions,
) -> None:
    """Publish a schedule. Without --policy, the policy in force stays."""
    streams.check_code(airline)
    schedule = None if folder is None else read_schedule(folder, reading)
    rules = None
    if policy:
        rules = read_policy(policy, reading, schedule).model_dump(mode="json", exclude_none=True)
    if schedule:
        data = _tables(schedule, effective_from) | ({"policy": rules} if rules else {})
        event = make_event("schedule.published", data, time)
    elif rules and not effective_from:
        event = make_event("policy.updated", rules, time)
    else:
        raise UserError("give a schedule's folder, or --policy alone")
    with session(sender.redis, sender.data_dir) as client:
        sender.deliver(client, airline, event)


def _tables(schedule: Schedule, effective_from: str | None) -> dict[str, Any]:
    if effective_from is None:
        return schedule.model_dump(mode="json", exclude_defaults=True)
    try:
        start = TypeAdapter(Moment).validate_python(effective_from)
    except ValidationError as error:
        raise UserError(f"--from: {complaint(error.errors()[0])}") from None
    return _tables(from_departure(schedule, start), None) | {"effective_from": effective_from}

"""What the commands that send events share: making the event, and showing its outcome."""

import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer
from redis import Redis

from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_service.cli.effects import Effects
from tailswap_service.cli.flags import flag_group
from tailswap_service.cli.options import DataDirOption, JsonOption, RedisOption, ZoneOption
from tailswap_service.cli.zones import airline_zone
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.journal import read_state
from tailswap_service.text import printable
from tailswap_service.views.clock import times_in
from tailswap_service.views.terminal import print_outcome

TimeOption = Annotated[
    str | None,
    typer.Option(
        "--time",
        metavar="TIME",
        help="The event's time, which is the present for its decision. By default, now.",
    ),
]

NOT_ANSWERED = 3
_SOURCE = "tailswap-cli"


def make_event(kind: str, data: Any, when: str | None) -> bytes:
    """Raises `UserError` for an event that the service could not read, to keep a slip out of the log."""
    envelope = {"specversion": "1.0", "id": str(uuid.uuid4()), "source": _SOURCE, "type": kind}
    now = datetime.now(UTC).isoformat(timespec="seconds")
    try:
        event = orjson.dumps(envelope | {"time": when or now, "data": data})
    except TypeError as error:
        raise UserError(f"the event cannot be written as JSON: {error}") from None
    if problem := read_entry(streams.START, {b"data": event}).problem:
        raise UserError(problem)
    return event


@dataclass(frozen=True)
class Sender:
    """Where a command sends its events, and how it shows their outcomes."""

    redis: str | None
    data_dir: Path | None
    wait: bool
    timeout: float
    as_json: bool
    zone: str | None

    @contextmanager
    def connected(self, airline: str | None) -> Iterator[tuple[Redis, str]]:
        """A client, and the code of the airline, which must already exist."""
        with session(self.redis, self.data_dir) as client:
            yield client, streams.known_airline(client, airline)

    def deliver(self, client: Redis, code: str, *events: bytes) -> None:
        """Sends the events and shows their outcomes.

        Exits with 1 if an event did not have its effect, or if a check that it is about has no plan. Exits
        with 3 if it was to wait for a plan, and no service is running.
        """
        zone = airline_zone(client, code, self.zone)
        sent = [(streams.send(client, code, event), event) for event in events]
        effects, waiting, awaits_plan = Effects(), self.wait, False
        for stream_id, event in sent:
            entry = read_entry(stream_id, {b"data": event})
            if waiting and (answer := _outcome(client, code, stream_id, self.timeout)):
                with times_in(zone):
                    effects.add(entry.event, _shown(answer, self.as_json))
                continue
            if waiting:
                print("No service is running; it will answer when it starts.", file=sys.stderr)
                waiting = False
            awaits_plan |= self.wait and entry.type not in ("schedule.published", "policy.updated")
            print(
                orjson.dumps({"streamid": stream_id}).decode() if self.as_json else f"Stored as {stream_id}."
            )
        if effects.has_repeats:
            effects.update(read_state(client, code).checks.values())
        for check in effects.unplanned():
            print(printable(f"error: check {check.check} is not planned: {check.reason}"), file=sys.stderr)
        if effects.failed or effects.unplanned():
            raise typer.Exit(1)
        if awaits_plan:
            raise typer.Exit(NOT_ANSWERED)


sends_events = flag_group(
    "sender",
    {
        "redis": RedisOption,
        "data_dir": DataDirOption,
        "wait": Annotated[bool, typer.Option(help="Wait for the outcome and show it.")],
        "timeout": Annotated[
            float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for each outcome.")
        ],
        "as_json": JsonOption,
        "zone": ZoneOption,
    },
    Sender,
    wait=True,
    timeout=600.0,
    as_json=False,
)
"""Gives a command these flags in place of its parameter `sender`."""


def _outcome(client: Redis, code: str, stream_id: str, timeout: float) -> bytes | None:
    deadline = time.monotonic() + timeout
    while True:
        try:
            return streams.wait_for(client, code, stream_id, min(timeout, 2))
        except streams.NoOutcomeError:
            if not streams.is_served(client):
                return None
            if time.monotonic() > deadline:
                raise UserError(
                    f"no outcome within {timeout:g} s; {stream_id} is stored, and will get one"
                ) from None


def _shown(data: bytes, as_json: bool) -> Outcome:
    outcome = read_outcome(data)
    if as_json:
        sys.stdout.buffer.write(data + b"\n")
        sys.stdout.buffer.flush()
    else:
        print_outcome(outcome)
    return outcome

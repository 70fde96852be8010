"""What the commands that send events share: making the event, and showing its outcome."""

import sys
import time
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Annotated, Any

import orjson
import typer
from redis import Redis
from redis.exceptions import NoPermissionError

from tailswap_schemas.outcomes import EventIgnored, EventRejected, RevisionFailed, read_outcome
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.views.terminal import print_outcome

TimeOption = Annotated[
    str | None,
    typer.Option(
        "--time",
        metavar="TIME",
        help="The event's time, which is the present for its decision. By default, now.",
    ),
]
WaitOption = Annotated[bool, typer.Option(help="Wait for the outcome and show it.")]
TimeoutOption = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for each outcome.")
]

TIMEOUT = 600.0
_SOURCE = "tailswap-cli"


def make_event(kind: str, data: Any, when: str | None) -> bytes:
    """Refuses here what the service would reject unread, so that a slip leaves no entry in the log."""
    envelope = {"specversion": "1.0", "id": str(uuid.uuid4()), "source": _SOURCE, "type": kind}
    now = datetime.now(UTC).isoformat(timespec="seconds")
    try:
        event = orjson.dumps(envelope | {"time": when or now, "data": data})
    except TypeError as error:
        raise UserError(f"the event cannot be written as JSON: {error}") from None
    if problem := read_entry(streams.START, {b"data": event}).problem:
        raise UserError(problem)
    return event


def deliver(
    client: Redis, code: str, events: Sequence[bytes], wait: bool, timeout: float, as_json: bool
) -> None:
    """Exits with 1 if any event did not have its effect."""
    sent = [streams.send(client, code, event) for event in events]
    succeeded = True
    for stream_id in sent:
        outcome = _outcome(client, code, stream_id, timeout) if wait else None
        if outcome is not None:
            succeeded &= _show(outcome, as_json)
            continue
        if wait:
            print("No service is running; it will answer when it starts.", file=sys.stderr)
            wait = False
        print(orjson.dumps({"streamid": stream_id}).decode() if as_json else f"Stored as {stream_id}.")
    if not succeeded:
        raise typer.Exit(1)


def _outcome(client: Redis, code: str, stream_id: str, timeout: float) -> bytes | None:
    deadline = time.monotonic() + timeout
    while True:
        try:
            return streams.wait_for(client, code, stream_id, min(timeout, 2))
        except streams.NoOutcomeError:
            if not _is_served(client):
                return None
            if time.monotonic() > deadline:
                raise UserError(
                    f"no outcome within {timeout:g} s; {stream_id} is stored, and will get one"
                ) from None


def _is_served(client: Redis) -> bool:
    try:
        return bool(client.exists(streams.REPLICAS))
    except NoPermissionError:
        return True


def _show(data: bytes, as_json: bool) -> bool:
    outcome = read_outcome(data)
    if as_json:
        sys.stdout.buffer.write(data + b"\n")
        sys.stdout.buffer.flush()
    else:
        print_outcome(outcome)
    if isinstance(outcome, EventIgnored):
        return outcome.data.repeats is not None
    return not isinstance(outcome, EventRejected | RevisionFailed)

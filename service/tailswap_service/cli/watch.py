"""`tailswap watch`: an airline's outcomes, as they come."""

import sys
import time
from collections.abc import Callable, Iterator
from typing import Annotated

import typer
from redis import Redis
from redis.exceptions import NoPermissionError

from tailswap_schemas.follow import publication_of
from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_service.cli.options import (
    DataDirOption,
    JsonOption,
    OptionalAirlineOption,
    RedisOption,
    ZoneOption,
)
from tailswap_service.cli.zones import airline_zone
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import REDIS_ERRORS, session
from tailswap_service.store.journal import read_state
from tailswap_service.views.asm import asm_text
from tailswap_service.views.clock import times_in
from tailswap_service.views.terminal import print_outcome


def command(
    airline: OptionalAirlineOption = None,
    after: Annotated[
        str | None, typer.Option(metavar="ID", help="Begin after this stream id; 0 for the whole log.")
    ] = None,
    last: Annotated[
        int, typer.Option(min=0, max=10**6, metavar="N", help="Else begin with the last N outcomes.")
    ] = 10,
    follow: Annotated[bool, typer.Option(help="Keep waiting for more.")] = True,
    as_json: JsonOption = False,
    asm: Annotated[bool, typer.Option("--asm", help="Print revisions as ASM-style text.")] = False,
    zone: ZoneOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Follow an airline's outcomes."""
    if as_json and asm:
        raise UserError("give --json or --asm, not both")
    with session(redis, data_dir) as client:
        # An airline that does not exist yet can be followed: its outcomes appear once it is loaded.
        code = airline if airline and follow else streams.known_airline(client, airline)
        key = streams.out_key(code)
        start = streams.check_id(after) if after else _before_last(client, key, last)
        show = _print_json if as_json else _readably(_asm_printer(client, code) if asm else print_outcome)
        with times_in(airline_zone(client, code, zone)):
            for item in _follow(client, key, start) if follow else streams.entries(client, key, start):
                show(item)
                sys.stdout.flush()


def _before_last(client: Redis, key: str, count: int) -> str:
    found = streams.items(client.xrevrange(key, count=count + 1))
    return found[-1].id if len(found) > count else streams.START


def _follow(client: Redis, key: str, after: str) -> Iterator[streams.Item]:
    """Waits while the server restarts or fails over, and then goes on from the same entry."""
    told = None
    while True:
        try:
            for item in streams.follow(client, key, after):
                yield item
                after = item.id
        except REDIS_ERRORS as error:
            if isinstance(error, NoPermissionError) or str(error).startswith("WRONGTYPE"):
                raise
            if told != after:
                print("Redis is not answering; waiting for it.", file=sys.stderr)
            told = after
            time.sleep(1)


def _print_json(item: streams.Item) -> None:
    sys.stdout.buffer.write(item.data + b"\n")


def _readably(printer: Callable[[Outcome], None]) -> Callable[[streams.Item], None]:
    def show(item: streams.Item) -> None:
        try:
            outcome = read_outcome(item.data)
        except ValueError:
            print(
                f"{item.id} is not an outcome that this release can read; --json shows it.", file=sys.stderr
            )
        else:
            printer(outcome)

    return show


def _asm_printer(client: Redis, code: str) -> Callable[[Outcome], None]:
    """A message names a flight by its published day, so this keeps track of the schedule in force."""
    airline = read_state(client, code).airline
    schedule = airline.schedule if airline else None

    def show(outcome: Outcome) -> None:
        nonlocal schedule
        if publication := publication_of(outcome):
            schedule = publication.schedule
        if text := asm_text(outcome, schedule):
            typer.echo(text)

    return show

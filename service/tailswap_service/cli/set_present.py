"""`tailswap set-present`"""

from typing import Annotated

import typer

from tailswap_service.cli.options import (
    DataDirOption,
    JsonOption,
    OptionalAirlineOption,
    RedisOption,
    ZoneOption,
)
from tailswap_service.cli.sending import TIMEOUT, TimeoutOption, WaitOption, deliver, make_event
from tailswap_service.cli.verdict import ByOption, ReasonOption, signed
from tailswap_service.store import streams
from tailswap_service.store.connection import session

TimeArgument = Annotated[
    str | None, typer.Argument(metavar="TIME", help="Such as 2027-03-03T04:00Z. By default, now.")
]


def command(
    time: TimeArgument = None,
    airline: OptionalAirlineOption = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
    wait: WaitOption = True,
    timeout: TimeoutOption = TIMEOUT,
    as_json: JsonOption = False,
    zone: ZoneOption = None,
) -> None:
    """Correct an airline's present after a wrong time, and plan again for the checks that lack a plan."""
    event = make_event("present.corrected", signed(by, reasons), time)
    with session(redis, data_dir) as client:
        deliver(client, streams.known_airline(client, airline), [event], wait, timeout, as_json, zone)

"""`tailswap choose`"""

from typing import Annotated

import typer

from tailswap_service.cli.options import (
    DataDirOption,
    JsonOption,
    OptionalAirlineOption,
    RedisOption,
    ZoneOption,
)
from tailswap_service.cli.sending import TIMEOUT, TimeOption, TimeoutOption, WaitOption, deliver, make_event
from tailswap_service.cli.verdict import ByOption, ReasonOption, signed
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.journal import read_state

AlternativeArgument = Annotated[
    int, typer.Argument(metavar="ALTERNATIVE", min=1, help="Its number; 1 is the first runner-up.")
]
RevisionOption = Annotated[
    int | None, typer.Option(metavar="N", help="The revision that offers it. By default, the last one.")
]


def command(
    alternative: AlternativeArgument,
    revision: RevisionOption = None,
    airline: OptionalAirlineOption = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
    wait: WaitOption = True,
    timeout: TimeoutOption = TIMEOUT,
    as_json: JsonOption = False,
    zone: ZoneOption = None,
) -> None:
    """Put one of the last revision's alternatives in its place."""
    with session(redis, data_dir) as client:
        code = streams.known_airline(client, airline)
        number = read_state(client, code).revision if revision is None else revision
        data = {"revision": number, "alternative": alternative, **signed(by, reasons)}
        deliver(client, code, [make_event("alternative.chosen", data, time)], wait, timeout, as_json, zone)

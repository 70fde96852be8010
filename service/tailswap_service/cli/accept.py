"""`tailswap accept`"""

from tailswap_service.cli.options import (
    DataDirOption,
    JsonOption,
    OptionalAirlineOption,
    RedisOption,
    ZoneOption,
)
from tailswap_service.cli.sending import TIMEOUT, TimeOption, TimeoutOption, WaitOption, deliver, make_event
from tailswap_service.cli.verdict import ByOption, ReasonOption, RevisionArgument, verdict
from tailswap_service.store import streams
from tailswap_service.store.connection import session


def command(
    revision: RevisionArgument = None,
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
    """Accept a proposed revision, which commits it."""
    with session(redis, data_dir) as client:
        code = streams.known_airline(client, airline)
        event = make_event("crew.accepted", verdict(client, code, revision, by, reasons), time)
        deliver(client, code, [event], wait, timeout, as_json, zone)

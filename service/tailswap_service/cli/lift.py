"""`tailswap lift`"""

from typing import Annotated

import typer

from tailswap_schemas.restrictions import Restriction
from tailswap_service.cli.options import (
    DataDirOption,
    JsonOption,
    OptionalAirlineOption,
    RedisOption,
    ZoneOption,
)
from tailswap_service.cli.restricting import takes_restrictions
from tailswap_service.cli.sending import TIMEOUT, TimeOption, TimeoutOption, WaitOption, deliver, make_event
from tailswap_service.cli.verdict import ByOption, ReasonOption, signed
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import session


@takes_restrictions
def command(
    airline: OptionalAirlineOption = None,
    every: Annotated[bool, typer.Option("--all", help="Lift every restriction in force.")] = False,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
    wait: WaitOption = True,
    timeout: TimeoutOption = TIMEOUT,
    as_json: JsonOption = False,
    zone: ZoneOption = None,
    *,
    restrictions: tuple[Restriction, ...],
) -> None:
    """Lift restrictions, named by the flags that `reject` takes, and plan again for unsettled checks."""
    if every == bool(restrictions):
        raise UserError("name the restrictions to lift, such as --no-delay LEG, or give --all, but not both")
    rules = [rule.model_dump(exclude_none=True) for rule in restrictions]
    event = make_event(
        "restrictions.lifted", {"restrictions": rules, "all": every, **signed(by, reasons)}, time
    )
    with session(redis, data_dir) as client:
        deliver(client, streams.known_airline(client, airline), [event], wait, timeout, as_json, zone)

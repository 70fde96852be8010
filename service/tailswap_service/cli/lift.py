"""`tailswap lift`"""

from typing import Annotated

import typer

from tailswap_schemas.restrictions import Restriction
from tailswap_service.cli.options import (
    OptionalAirlineOption,
)
from tailswap_service.cli.restricting import takes_restrictions
from tailswap_service.cli.sending import (
    Sender,
    TimeOption,
    make_event,
    sends_events,
)
from tailswap_service.cli.verdict import ByOption, ReasonOption, signed
from tailswap_service.errors import UserError


@takes_restrictions
@sends_events
def command(
    airline: OptionalAirlineOption = None,
    every: Annotated[bool, typer.Option("--all", help="Lift every restriction in force.")] = False,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    *,
    sender: Sender,
    restrictions: tuple[Restriction, ...],
) -> None:
    """Lift restrictions, named by the flags that `reject` takes, and plan again for unsettled checks."""
    if every == bool(restrictions):
        raise UserError("name the restrictions to lift, such as --no-delay LEG, or give --all, but not both")
    rules = [rule.model_dump(exclude_none=True) for rule in restrictions]
    event = make_event(
        "restrictions.lifted", {"restrictions": rules, "all": every, **signed(by, reasons)}, time
    )
    with sender.connected(airline) as (client, code):
        sender.deliver(client, code, event)

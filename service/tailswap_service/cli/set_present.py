"""`tailswap set-present`"""

from typing import Annotated

import typer

from tailswap_service.cli.options import (
    OptionalAirlineOption,
)
from tailswap_service.cli.sending import (
    Sender,
    make_event,
    sends_events,
)
from tailswap_service.cli.verdict import ByOption, ReasonOption, signed

TimeArgument = Annotated[
    str | None, typer.Argument(metavar="TIME", help="Such as 2027-03-03T04:00Z. By default, now.")
]


@sends_events
def command(
    time: TimeArgument = None,
    airline: OptionalAirlineOption = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    *,
    sender: Sender,
) -> None:
    """Correct an airline's present after a wrong time, and plan again for the checks that lack a plan."""
    event = make_event("present.corrected", signed(by, reasons), time)
    with sender.connected(airline) as (client, code):
        sender.deliver(client, code, event)

"""`tailswap choose`"""

from typing import Annotated

import typer

from tailswap_service.cli.options import (
    OptionalAirlineOption,
)
from tailswap_service.cli.sending import (
    Sender,
    TimeOption,
    make_event,
    sends_events,
)
from tailswap_service.cli.verdict import ByOption, ReasonOption, signed
from tailswap_service.store.journal import read_state

AlternativeArgument = Annotated[
    int, typer.Argument(metavar="ALTERNATIVE", min=1, help="Its number; 1 is the first runner-up.")
]
RevisionOption = Annotated[
    int | None, typer.Option(metavar="N", help="The revision that offers it. By default, the last one.")
]


@sends_events
def command(
    alternative: AlternativeArgument,
    revision: RevisionOption = None,
    airline: OptionalAirlineOption = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    *,
    sender: Sender,
) -> None:
    """Put one of the last revision's alternatives in its place."""
    with sender.connected(airline) as (client, code):
        number = read_state(client, code).revision if revision is None else revision
        data = {"revision": number, "alternative": alternative, **signed(by, reasons)}
        sender.deliver(client, code, make_event("alternative.chosen", data, time))

"""`tailswap reject`"""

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
from tailswap_service.cli.verdict import ByOption, ReasonOption, RevisionArgument, verdict
from tailswap_service.errors import UserError

UntilOption = Annotated[
    str | None,
    typer.Option(
        metavar="TIME", help="When these restrictions end by themselves, such as 2027-03-05T00:00Z."
    ),
]


@takes_restrictions
@sends_events
def command(
    revision: RevisionArgument = None,
    airline: OptionalAirlineOption = None,
    until: UntilOption = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    *,
    sender: Sender,
    restrictions: tuple[Restriction, ...],
) -> None:
    """Reject a proposed revision, and show the next best plan under all the restrictions in force."""
    if until and not restrictions:
        raise UserError("--until needs a restriction to apply to, such as --lock-tail")
    rules = [
        rule.model_dump(exclude_none=True) | ({"until": until} if until else {}) for rule in restrictions
    ]
    with sender.connected(airline) as (client, code):
        data = verdict(client, code, revision, by, reasons) | {"restrictions": rules}
        sender.deliver(client, code, make_event("crew.rejected", data, time))

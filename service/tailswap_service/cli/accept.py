"""`tailswap accept`"""

from tailswap_service.cli.options import (
    OptionalAirlineOption,
)
from tailswap_service.cli.sending import Sender, TimeOption, make_event, sends_events
from tailswap_service.cli.verdict import ByOption, ReasonOption, RevisionArgument, verdict


@sends_events
def command(
    revision: RevisionArgument = None,
    airline: OptionalAirlineOption = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    *,
    sender: Sender,
) -> None:
    """Accept a proposed revision, which commits it."""
    with sender.connected(airline) as (client, code):
        event = make_event("crew.accepted", verdict(client, code, revision, by, reasons), time)
        sender.deliver(client, code, event)

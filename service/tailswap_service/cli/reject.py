"""`tailswap reject`"""

from typing import Annotated, Any

import typer

from tailswap_service.cli.options import DataDirOption, JsonOption, OptionalAirlineOption, RedisOption
from tailswap_service.cli.sending import TIMEOUT, TimeOption, TimeoutOption, WaitOption, deliver, make_event
from tailswap_service.cli.verdict import ByOption, ReasonOption, RevisionArgument, verdict
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import session


def _restriction(name: str, text: str, metavar: str = "LEG") -> Any:
    return typer.Option(
        name, metavar=metavar, help=text, rich_help_panel="Restrictions (each may be repeated)"
    )


def command(
    revision: RevisionArgument = None,
    airline: OptionalAirlineOption = None,
    no_delay: Annotated[list[str] | None, _restriction("--no-delay", "Do not delay this leg.")] = None,
    no_refleet: Annotated[
        list[str] | None, _restriction("--no-refleet", "Keep this leg on its fleet.")
    ] = None,
    no_cancel: Annotated[list[str] | None, _restriction("--no-cancel", "Do not cancel this leg.")] = None,
    no_ferry: Annotated[list[str] | None, _restriction("--no-ferry", "No such ferry.", "FROM-TO")] = None,
    by: ByOption = None,
    reasons: ReasonOption = None,
    time: TimeOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
    wait: WaitOption = True,
    timeout: TimeoutOption = TIMEOUT,
    as_json: JsonOption = False,
) -> None:
    """Reject a proposed revision, and show the next best plan under all restrictions so far."""
    by_kind = {"no_delay": no_delay, "no_refleet": no_refleet, "no_cancel": no_cancel}
    restrictions = [{"kind": kind, "leg": leg} for kind, legs in by_kind.items() for leg in legs or ()]
    restrictions += map(_ferry, no_ferry or ())
    with session(redis, data_dir) as client:
        code = streams.known_airline(client, airline)
        data = verdict(client, code, revision, by, reasons) | {"restrictions": restrictions}
        deliver(client, code, [make_event("crew.rejected", data, time)], wait, timeout, as_json)


def _ferry(pair: str) -> dict[str, str]:
    airports = pair.split(":" if ":" in pair else "-")
    if len(airports) != 2 or not all(airports):
        raise UserError(f"--no-ferry: expected two airports, such as TPE-HKG, not {pair!r}")
    return {"kind": "no_ferry", "origin": airports[0], "destination": airports[1]}

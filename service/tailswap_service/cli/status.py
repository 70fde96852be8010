"""`tailswap status`"""

from typing import Annotated

import typer

from tailswap_service.cli.options import (
    DataDirOption,
    JsonOption,
    OptionalAirlineOption,
    RedisOption,
    ZoneOption,
)
from tailswap_service.core.status import current_plan, status
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.journal import read_state
from tailswap_service.views.clock import find_zone, times_in
from tailswap_service.views.status import print_status

PlanOption = Annotated[
    bool,
    typer.Option("--plan", help="Print the committed plan as JSON, with the stream id to continue from."),
]


def command(
    airline: OptionalAirlineOption = None,
    plan: PlanOption = False,
    as_json: JsonOption = False,
    zone: ZoneOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Show the present, the open checks, the waiting proposal and the restrictions in force."""
    with session(redis, data_dir) as client:
        every = [] if airline or plan or as_json else streams.airlines(client)
        for code in every or [streams.known_airline(client, airline)]:
            state = read_state(client, code)
            if plan or as_json:
                view = current_plan(state) if plan else status(state)
                typer.echo(view.model_dump_json(exclude_none=True).encode())
            else:
                unanswered = client.xlen(streams.in_key(code)) - client.xlen(streams.out_key(code))
                with times_in(find_zone(zone, state.airline.schedule if state.airline else None)):
                    print_status(status(state), unanswered)

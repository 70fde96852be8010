"""`tailswap crew-check`"""

import asyncio
import signal
import sys
from typing import Annotated

import typer

from tailswap_service.cli.options import AirlineOption, DataDirOption, RedisOption
from tailswap_service.crew.app import build_app
from tailswap_service.crew.limits import read_limits
from tailswap_service.store.streams import check_code
from tailswap_service.text import printable

RulesOption = Annotated[
    str | None,
    typer.Option(
        envvar="TAILSWAP_RULES",
        metavar="faa|easa|FILE",
        help="The duty and rest limits to apply. By default the policy's crew_limits, or else faa.",
    ),
]


def command(
    airline: AirlineOption,
    rules: RulesOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Screen each revision against the crews' rosters, and accept or reject proposals. Runs until stopped."""
    # These cover the moment until FastStream installs its own handlers.
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: sys.exit(0))
    limits = read_limits(rules) if rules else None
    asyncio.run(build_app(redis, data_dir, check_code(airline), limits, _say).run())


def _say(line: str) -> None:
    print(printable(line, sys.stdout.encoding), flush=True)

"""`tailswap crew-check`"""

import signal
import sys
from typing import Annotated

import typer

from tailswap_schemas.crew.limits import DEFAULT_RULES
from tailswap_service.cli.options import AirlineOption, DataDirOption, RedisOption
from tailswap_service.crew.consumer import run
from tailswap_service.crew.limits import read_limits
from tailswap_service.store.streams import check_code
from tailswap_service.text import printable

RulesOption = Annotated[
    str,
    typer.Option(envvar="TAILSWAP_RULES", metavar="faa|easa|FILE", help="The duty and rest limits to apply."),
]


def command(
    airline: AirlineOption,
    rules: RulesOption = DEFAULT_RULES,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Screen each revision against the crews' rosters, and accept or reject proposals. Runs until stopped."""
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: sys.exit(0))
    run(redis, data_dir, check_code(airline), read_limits(rules), _say)


def _say(line: str) -> None:
    print(printable(line, sys.stdout.encoding), flush=True)

"""The options shared by the commands that reach Redis."""

from pathlib import Path
from typing import Annotated

import typer

RedisOption = Annotated[
    str | None,
    typer.Option(
        "--redis",
        envvar="TAILSWAP_REDIS",
        metavar="URL",
        help="A Redis server, Sentinel or Cluster. Without it, the embedded server of `tailswap serve`.",
    ),
]
DataDirOption = Annotated[
    Path | None,
    typer.Option(
        "--data-dir", envvar="TAILSWAP_DATA_DIR", metavar="DIR", help="The embedded server's folder."
    ),
]
_AIRLINE = typer.Option("--airline", envvar="TAILSWAP_AIRLINE", metavar="XX", help="The airline's code.")
AirlineOption = Annotated[str, _AIRLINE]
OptionalAirlineOption = Annotated[str | None, _AIRLINE]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
ZoneOption = Annotated[
    str | None,
    typer.Option(
        "--zone",
        envvar="TAILSWAP_ZONE",
        metavar="AIRPORT",
        help="Show times in this airport's zone, or in one such as Asia/Taipei. By default, UTC.",
    ),
]

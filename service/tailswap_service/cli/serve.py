"""`tailswap serve`"""

from typing import Annotated

import typer

from tailswap_service.cli.options import DataDirOption, RedisOption
from tailswap_service.server.app import DEFAULT_HTTP, serve

HttpOption = Annotated[
    str | None,
    typer.Option(
        "--http",
        envvar="TAILSWAP_HTTP",
        metavar="HOST:PORT",
        help=f"Where to serve the read-only pages, probes and metrics. By default, {DEFAULT_HTTP}.",
    ),
]


def command(redis: RedisOption = None, data_dir: DataDirOption = None, http: HttpOption = None) -> None:
    """Run the service. Without --redis, it runs a durable embedded server that the other commands find."""
    serve(redis, data_dir, http)

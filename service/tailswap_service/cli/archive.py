"""`tailswap archive`"""

from pathlib import Path
from typing import Annotated

import typer

from tailswap_service.cli.logfile import AcceptLossesOption
from tailswap_service.cli.options import DataDirOption, OptionalAirlineOption, RedisOption
from tailswap_service.crew.desk import GROUP
from tailswap_service.store import streams
from tailswap_service.store.archive import Retention, archive
from tailswap_service.store.connection import session
from tailswap_service.text import plural

Folder = Annotated[
    Path, typer.Option("--to", envvar="TAILSWAP_ARCHIVE_DIR", metavar="DIR", help="Where the files go.")
]
KeepDays = Annotated[
    float,
    typer.Option(
        min=0,
        max=100_000,
        metavar="DAYS",
        help="Keep at least this much of the log in Redis: cut only at checkpoints that are this old.",
    ),
]
IgnoreGroups = Annotated[
    bool, typer.Option("--ignore-groups", help="Go on although a consumer group has outcomes left to read.")
]
Timeout = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for the checkpoint.")
]


def command(
    airline: OptionalAirlineOption = None,
    folder: Folder = Path(),
    keep_days: KeepDays = 0,
    accept_losses: AcceptLossesOption = False,
    ignore_groups: IgnoreGroups = False,
    timeout: Timeout = 600,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Move the old part of a log to a verified file, and leave a checkpoint. The service may be running."""
    # The crew check needs nothing from before a checkpoint.
    retention = Retention(folder, keep_days, accept_losses, None if ignore_groups else [GROUP], timeout)
    with session(redis, data_dir) as client:
        code, files = streams.known_airline(client, airline), 0
        for path, entries in archive(client, code, retention):
            print(f"Moved {plural(entries, 'event')} to {path}", flush=True)
            files += 1
        if not files:
            print(
                f"Nothing to move: the log has no {'old enough ' * bool(keep_days)}part before a checkpoint."
            )
        print(f"Redis holds {plural(client.xlen(streams.out_key(code)), 'event')} of {code}.")

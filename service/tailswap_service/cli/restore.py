"""`tailswap restore`"""

import shutil
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from tailswap_service.audit.links import Chain
from tailswap_service.audit.log import read_lines
from tailswap_service.cli.logfile import open_log
from tailswap_service.cli.options import DataDirOption, RedisOption
from tailswap_service.errors import UserError
from tailswap_service.store.backup import restore
from tailswap_service.store.connection import session
from tailswap_service.text import plural

Log = Annotated[Path, typer.Argument(metavar="LOG.jsonl", help="An export, or - for standard input.")]


def command(log: Log, redis: RedisOption = None, data_dir: DataDirOption = None) -> None:
    """Put an export into a server that has no events of its airline. A broken chain is refused."""
    # A copy, since it is read twice and may be a pipe.
    with tempfile.TemporaryFile() as copy:
        with open_log(log) as file:
            shutil.copyfileobj(file, copy)
        copy.seek(0)
        chain = Chain(read_lines(copy))
        hashes = [outcome.hash for _, outcome in chain]
        copy.seek(0)
        first = next(read_lines(copy), None)
        if first is None:
            raise UserError(f"{log} is empty")
        copy.seek(0)
        with session(redis, data_dir) as client:
            restore(client, first.airline, read_lines(copy))
    waiting = f" and {plural(chain.pending, 'input')} still to be answered" if chain.pending else ""
    print(f"Restored {first.airline}: {plural(len(hashes), 'event')}{waiting}.")
    if hashes:
        print(f"Final hash {hashes[-1]}")

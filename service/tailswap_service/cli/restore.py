"""`tailswap restore`"""

import sys
import tempfile
from collections import deque
from pathlib import Path
from typing import Annotated

import typer

from tailswap_service.audit.links import Chain
from tailswap_service.audit.log import read_lines, write_line
from tailswap_service.audit.replay import Replay
from tailswap_service.cli.logfile import AcceptLossesOption, open_logs
from tailswap_service.cli.options import DataDirOption, RedisOption
from tailswap_service.errors import UserError
from tailswap_service.store import durability
from tailswap_service.store.backup import restore
from tailswap_service.store.connection import session
from tailswap_service.text import plural

Logs = Annotated[
    list[Path],
    typer.Argument(
        metavar="LOG.jsonl...", help="An export and any archives to join, or - for standard input."
    ),
]


def command(
    logs: Logs,
    accept_losses: AcceptLossesOption = False,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
) -> None:
    """Put an export into a server that has no events of its airline. A broken chain is refused."""
    # The log is read twice and may come from a pipe, so it is copied first.
    with tempfile.TemporaryFile() as copy:
        with open_logs(logs) as log:
            copy.writelines(map(write_line, log))
        copy.seek(0)
        chain = Chain(read_lines(copy), accept_losses)
        deque(Replay(chain, check_decisions=False), maxlen=0)
        if not (chain.ids or chain.pending):
            raise UserError(f"{logs[0]} is empty")
        copy.seek(0)
        with session(redis, data_dir) as client:
            restore(client, chain.airline, read_lines(copy))
            for risk in durability.risks(client):
                print(f"warning: Redis may lose data: {risk}", file=sys.stderr)
    waiting = f" and {plural(chain.pending, 'input')} still to be answered" if chain.pending else ""
    print(f"Restored {chain.airline}: {plural(len(chain.ids), 'event')}{waiting}.")
    if chain.ids:
        print(f"Final hash {chain.head}")

"""`tailswap replay`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tailswap_service.audit.examine import Questions, examine
from tailswap_service.cli.logfile import AcceptLossesOption, open_logs
from tailswap_service.cli.options import DataDirOption, JsonOption, OptionalAirlineOption, RedisOption
from tailswap_service.errors import UserError
from tailswap_service.files.policy import read_policy
from tailswap_service.store import streams
from tailswap_service.store.backup import read_log
from tailswap_service.store.connection import session
from tailswap_service.views.audit import print_findings

Logs = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="LOG.jsonl...",
        help="Exports, archives or folders of them, or - for standard input. Without any, Redis is read.",
    ),
]
Expect = Annotated[str | None, typer.Option(metavar="HASH", help="Fail unless the log ends with this hash.")]
Contains = Annotated[
    str | None, typer.Option(metavar="HASH", help="Fail unless the log reaches this hash; it may go on.")
]
Whole = Annotated[bool, typer.Option("--whole", help="Fail unless the log begins with the first event.")]
Solve = Annotated[bool, typer.Option("--solve", help="Decide every input again, and report any difference.")]
Moment = Annotated[
    str | None, typer.Option(metavar="WHEN", help="Show the plan as of a time, a stream id or a revision.")
]
Leg = Annotated[str | None, typer.Option(metavar="ID", help="Tell what moved this leg, and who approved.")]
Tail = Annotated[
    str | None, typer.Option(metavar="NAME", help="The same for a tail. With --as-of, show only its line.")
]
OtherPolicy = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Replay under this policy, as a what-if.")
]


def command(
    logs: Logs = None,
    expect_hash: Expect = None,
    contains_hash: Contains = None,
    whole: Whole = False,
    accept_losses: AcceptLossesOption = False,
    solve: Solve = False,
    as_of: Moment = None,
    leg: Leg = None,
    tail: Tail = None,
    policy: OtherPolicy = None,
    airline: OptionalAirlineOption = None,
    redis: RedisOption = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Audit a log: its hash chain, every revision and every cost. Exits 0 only if it holds."""
    other = read_policy(policy) if policy else None
    questions = Questions(expect_hash, contains_hash, solve, as_of, leg, tail, other, whole, accept_losses)
    if not logs:
        with session(redis, data_dir) as client:
            found = examine(read_log(client, streams.known_airline(client, airline)), questions)
    else:
        with open_logs(logs) as log:
            found = examine(log, questions)
    if as_json:
        sys.stdout.buffer.write(found.model_dump_json(exclude_none=True).encode() + b"\n")
    else:
        print_findings(found)
    if unexcused := [each.stream_id for each in found.differences or () if not each.excused]:
        raise UserError(f"entry {unexcused[0]} was decided again by the same versions, with another result")

"""`tailswap export`"""

import sys
from collections import deque
from collections.abc import Iterable, Iterator

from tailswap_service.audit.links import BrokenLogError, Chain
from tailswap_service.audit.log import LogEntry, write_line
from tailswap_service.cli.options import DataDirOption, OptionalAirlineOption, RedisOption
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.backup import read_log
from tailswap_service.store.connection import session


def command(
    airline: OptionalAirlineOption = None, redis: RedisOption = None, data_dir: DataDirOption = None
) -> None:
    """Write both of an airline's streams as JSON Lines, on standard output.

    Exits with 1 if the result cannot be restored. It is written in full even then.
    """
    with session(redis, data_dir) as client:
        code = streams.known_airline(client, airline)
        first = streams.first(client, streams.out_key(code))
        written = _written(read_log(client, code))
        try:
            deque(Chain(written), maxlen=0)
        except BrokenLogError as error:
            deque(written, maxlen=0)
            if streams.first(client, streams.out_key(code)) != first:
                raise UserError(
                    "the log was archived or trimmed during the export, so export again"
                ) from None
            raise UserError(
                f"this export cannot be restored as it is, since {error}. "
                "If only inputs were lost, `restore` and `replay` take it with --accept-losses"
            ) from None
        finally:
            sys.stdout.buffer.flush()


def _written(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    for entry in log:
        sys.stdout.buffer.write(write_line(entry))
        yield entry

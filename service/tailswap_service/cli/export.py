"""`tailswap export`"""

import sys

from tailswap_service.audit.log import write_line
from tailswap_service.cli.options import DataDirOption, OptionalAirlineOption, RedisOption
from tailswap_service.store import streams
from tailswap_service.store.backup import read_log
from tailswap_service.store.connection import session


def command(
    airline: OptionalAirlineOption = None, redis: RedisOption = None, data_dir: DataDirOption = None
) -> None:
    """Write both of an airline's streams as JSON Lines, on standard output."""
    with session(redis, data_dir) as client:
        sys.stdout.buffer.writelines(
            map(write_line, read_log(client, streams.known_airline(client, airline)))
        )
    sys.stdout.buffer.flush()

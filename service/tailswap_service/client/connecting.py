"""Makes a FastStream broker for the Redis that tailswap uses."""

import os
from pathlib import Path
from typing import Any

from faststream.redis import RedisBroker

from tailswap_service.store import folder
from tailswap_service.store.broker import broker_at
from tailswap_service.store.url import parse


def broker_for(url: str | None = None, **options: Any) -> RedisBroker:
    """A broker for a server, Sentinel or Cluster URL. `options` go to FastStream, as in `logger=None`.

    Without a URL it uses TAILSWAP_REDIS, or else the embedded server of `tailswap serve`. It does not connect
    yet, so a module can call it while it is imported, and the server may start later.
    """
    url = url or os.environ.get("TAILSWAP_REDIS") or folder.find_server() or _future_embedded_server()
    return broker_at(parse(url), **options)


def _future_embedded_server() -> str:
    named = os.environ.get("TAILSWAP_DATA_DIR")
    return folder.socket_url(Path(named) if named else folder.default_folder())

"""Finds the settings under which a server can lose what it has acknowledged."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from redis import Redis

from tailswap_service.store.connection import REDIS_ERRORS, shard_options

SETTINGS = ("appendonly", "appendfsync", "maxmemory", "maxmemory-policy")
UNREADABLE = "its settings cannot be read (CONFIG GET is refused), so check that it keeps its data"


def risks(client: Redis) -> list[str]:
    """Of the shards that answer and show their settings."""
    found: list[str] = []
    for options in shard_options(client).values():
        with suppress(*REDIS_ERRORS):
            replies: list[Any] = [client.config_get(name, **options) for name in SETTINGS]
            found += judge({name: value for reply in replies for name, value in reply.items()})
    return list(dict.fromkeys(found))


def judge(config: Mapping[str, str]) -> list[str]:
    found = []
    if config.get("appendonly") != "yes":
        found.append("appendonly is off, so a restart loses every event since the last dump")
    elif config.get("appendfsync") != "always":
        found.append(f"appendfsync is {config.get('appendfsync')}, so a power cut can lose the last events")
    if config.get("maxmemory", "0") != "0" and config.get("maxmemory-policy", "").startswith("allkeys"):
        found.append(f"maxmemory-policy is {config['maxmemory-policy']}, so whole streams can be evicted")
    return found

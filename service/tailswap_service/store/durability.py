"""The ways in which a server may be set up to lose what it has acknowledged."""

from typing import Any

from redis.exceptions import ResponseError

_SETTINGS = ("appendonly", "appendfsync", "maxmemory", "maxmemory-policy")


async def risks(client: Any) -> list[str]:
    primaries = getattr(client, "get_primaries", None)
    targets = [{"target_nodes": node} for node in primaries()] if primaries else [{}]
    found: list[str] = []
    for target in targets:
        config: dict[str, str] = {}
        try:
            for name in _SETTINGS:
                config |= await client.config_get(name, **target)
        except ResponseError:
            return ["its settings cannot be read (CONFIG GET is refused), so check that it keeps its data"]
        found += _judge(config)
    return list(dict.fromkeys(found))


def _judge(config: dict[str, str]) -> list[str]:
    found = []
    if config.get("appendonly") != "yes":
        found.append("appendonly is off, so a restart loses every event since the last dump")
    elif config.get("appendfsync") != "always":
        found.append(f"appendfsync is {config.get('appendfsync')}, so a power cut can lose the last events")
    if config.get("maxmemory", "0") != "0" and config.get("maxmemory-policy", "").startswith("allkeys"):
        found.append(f"maxmemory-policy is {config['maxmemory-policy']}, so whole streams can be evicted")
    return found

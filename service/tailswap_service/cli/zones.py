"""`--zone`, for the commands that reach a running airline."""

from redis import Redis

from tailswap_service.store.journal import read_state
from tailswap_service.views.clock import UNIVERSAL, Zone, find_zone


def airline_zone(client: Redis, code: str, name: str | None) -> Zone:
    """The airline's own airports table may give the zone, so its state is read if one is asked for."""
    if not name:
        return UNIVERSAL
    airline = read_state(client, code).airline
    return find_zone(name, airline.schedule if airline else None)

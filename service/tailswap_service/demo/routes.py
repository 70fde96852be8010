"""The generated airline's fleets and weekly services. The airports are real; all else is made up."""

from datetime import time
from typing import NamedTuple

from tailswap_schemas.tables import FleetRow

HUB = "TPE"
CARRIER = "XX"

FLEETS = {
    row.fleet: row
    for row in (
        FleetRow(fleet="B737", seats=120, turn_minutes=40, cost_per_hour=4200, range_minutes=300),
        FleetRow(fleet="B787", seats=269, turn_minutes=60, cost_per_hour=9500, range_minutes=720),
        FleetRow(fleet="B777", seats=403, turn_minutes=70, cost_per_hour=13500, range_minutes=840),
    )
}
TAILS = {"B737": 3, "B787": 17, "B777": 6}
TAIL_LETTER = {"B737": "A", "B787": "B", "B777": "C"}
RATINGS = {"B737": ("B737",), "B787": ("B787", "B777"), "B777": ("B787", "B777")}
CURFEWS = {"NRT": (time(0), time(6)), "SYD": (time(23), time(6)), "FUK": (time(22), time(7))}


class Service(NamedTuple):
    """A round trip from the hub. Each of `flights` lists its airports in order, as in TPE-ANC-LAX.

    `leaves` is in the hub's time. At the far end the aircraft waits for the local time `returns`, if that is
    given, and otherwise turns straight back.
    """

    fleet: str
    flights: tuple[str, ...]
    per_week: int
    leaves: time
    returns: time | None = None


def _return(fleet: str, route: str, per_week: int, leaves: time, returns: time | None = None) -> Service:
    airports = [HUB, *route.split("-")]
    return Service(fleet, ("-".join(airports), "-".join(reversed(airports))), per_week, leaves, returns)


# 273 flights, 54 of them one-stop. Nearly every aircraft is away at the late-morning peak, when the
# day's departures have gone and those that stayed out overnight are not yet back.
SERVICES = (
    _return("B777", "ANC-LAX", 7, time(8, 30), time(1, 0)),
    _return("B777", "BKK", 7, time(16, 30), time(6, 0)),
    _return("B777", "NRT", 7, time(8, 50)),
    _return("B777", "HKG", 7, time(10, 40)),
    _return("B787", "ANC-JFK", 5, time(8, 10), time(2, 30)),
    _return("B787", "AUH-AMS", 5, time(7, 40), time(10, 30)),
    _return("B787", "AUH-FCO", 3, time(9, 20), time(11, 30)),
    _return("B787", "SYD", 7, time(7, 30), time(6, 40)),
    _return("B787", "NRT-HNL", 3, time(9, 40), time(10, 0)),
    _return("B787", "HKG", 7, time(15, 10), time(8, 30)),
    _return("B787", "NRT", 7, time(17, 10), time(8, 10)),
    _return("B787", "KUL", 5, time(18, 10), time(7, 0)),
    _return("B787", "HKG-CGK", 4, time(7, 20)),
    _return("B787", "DPS", 3, time(9, 0)),
    _return("B787", "SIN", 7, time(8, 20)),
    _return("B787", "SGN", 7, time(9, 30)),
    _return("B787", "BKK", 7, time(9, 50)),
    _return("B787", "ICN", 7, time(10, 30)),
    _return("B787", "MNL", 7, time(10, 40)),
    _return("B737", "HAN", 4, time(17, 30), time(7, 0)),
    _return("B737", "FUK", 7, time(8, 0)),
    _return("B737", "NGO", 4, time(9, 10)),
    _return("B737", "OKA", 4, time(10, 20)),
    _return("B737", "KHH", 4, time(14, 30)),
    Service("B737", ("TPE-KHH", "KHH-MNL", "MNL-TPE"), 1, time(9, 50)),
)
AIRPORTS = tuple(sorted({code for each in SERVICES for route in each.flights for code in route.split("-")}))

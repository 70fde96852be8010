"""From a generated month of on-time data to a plan for one carrier's week, by flags alone.

    python -m benchmarks.large_export [--rows 600000 60000] [--seed 1]

The file has the 110 columns of the US Bureau of Transportation Statistics' monthly download, and its flaws:
cancelled rows, rows without a tail, actual times beside scheduled ones, and aircraft swaps that leave breaks
and overlaps. All of its values are made up.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, date, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tailswap_schemas.zones import atlas
from tailswap_solver.airports import estimated_minutes

FIRST_DAY, DAYS = date(2035, 7, 1), 31
WEEK = date(2035, 7, 9), date(2035, 7, 15)
# Each carrier's share of the rows, in percent.
SHARES = dict(
    zip([f"Z{letter}" for letter in "ABCDEFGHIJKL"], [20, 15, 14, 11, 10, 6, 5, 5, 4, 4, 3, 3], strict=True)
)
AIRPORTS = (
    "ATL DFW DEN ORD LAX CLT LAS PHX MCO SEA MIA IAH JFK EWR SFO MSP BOS DTW FLL LGA PHL SLC BWI DCA SAN IAD "
    "TPA BNA AUS MDW DAL PDX STL RDU HOU SMF MSY SJC SNA MCI OAK SAT RSW CLE IND PIT CVG CMH PBI JAX BUR BDL "
    "ONT MKE"
)
_DELAYS = "CarrierDelay WeatherDelay NASDelay SecurityDelay LateAircraftDelay FirstDepTime TotalAddGTime"
_DIVERTED = "LongestAddGTime DivAirportLandings DivReachedDest DivActualElapsedTime DivArrDelay DivDistance"
_DIVERSION = "Airport AirportID AirportSeqID WheelsOn TotalGTime LongestGTime WheelsOff TailNum"
MOSTLY_BLANK = [
    *f"{_DELAYS} {_DIVERTED}".split(),
    *(f"Div{number}{name}" for number in range(1, 6) for name in _DIVERSION.split()),
    "",
]


class Leg(NamedTuple):
    carrier: str
    tail: str
    number: int
    origin: str
    destination: str
    departure: datetime
    arrival: datetime
    cancelled: bool


def month(rows: int, seed: int) -> list[Leg]:
    """Tails fly out from a hub and back all day. Some legs are then cancelled or put on another tail."""
    chance, legs = random.Random(seed), []
    for carrier, share in SHARES.items():
        airports = chance.sample(AIRPORTS.split(), 10 + 2 * share)
        own, tails = list[Leg](), list[str]()
        while len(own) < rows * share / 100:
            tails.append(f"N{len(tails) + 100}{carrier}")
            own += _rotation(carrier, tails[-1], airports[:4], airports[4:], chance)
        for leg in own:
            luck = chance.random()
            if luck < 0.015:
                leg = leg._replace(cancelled=True, tail="" if luck < 0.005 else leg.tail)
            elif luck < 0.02:
                leg = leg._replace(tail=chance.choice(tails))
            legs.append(leg)
    return sorted(legs, key=lambda leg: (leg.carrier, leg.number, leg.departure))


def _rotation(
    carrier: str, tail: str, hubs: list[str], spokes: list[str], chance: random.Random
) -> Iterator[Leg]:
    at = hub = chance.choice(hubs)
    for day in range(DAYS):
        morning = datetime.combine(FIRST_DAY + timedelta(day), datetime.min.time(), _zone(at))
        clock = morning.astimezone(UTC) + timedelta(hours=6, minutes=5 * chance.randrange(24))
        numbers = count(10 * int(tail[1:-2]) - 999)
        while clock < morning + timedelta(hours=19):
            to = chance.choice(spokes) if at == hub else hub
            arrival = clock + timedelta(minutes=estimated_minutes(at, to) or 0)
            yield Leg(carrier, tail, next(numbers), at, to, clock, arrival, False)
            at, clock = to, arrival + timedelta(minutes=5 * chance.randrange(8, 18))


def _zone(airport: str) -> ZoneInfo:
    return ZoneInfo(atlas()[airport]["tz"])


def _row(leg: Leg, chance: random.Random) -> dict[str, object]:
    departure, arrival = (
        leg.departure.astimezone(_zone(leg.origin)),
        leg.arrival.astimezone(_zone(leg.destination)),
    )
    late, block = int(chance.expovariate(1 / 15)) - 5, (leg.arrival - leg.departure).seconds // 60

    def actual(moment: datetime, more: int = 0) -> str:
        return "" if leg.cancelled else f"{moment + timedelta(minutes=late + more):%H%M}"

    def figures(names: str, value: float) -> dict[str, str]:
        return dict.fromkeys(names.split(), "" if leg.cancelled else f"{value:.2f}")

    def place(end: str, code: str) -> dict[str, object]:
        airport, number = atlas()[code], 10000 + AIRPORTS.index(code)
        ids = {
            f"{end}AirportID": number,
            f"{end}AirportSeqID": number * 100,
            f"{end}CityMarketID": number + 20000,
        }
        names = {f"{end}CityName": f"{airport['city']}, US", f"{end}State": airport["subd"][:2].upper()}
        return (
            ids
            | {end: code}
            | names
            | {f"{end}StateFips": 13, f"{end}StateName": airport["subd"], f"{end}Wac": 34}
        )

    return {
        "Year": departure.year,
        "Quarter": 3,
        "Month": departure.month,
        "DayofMonth": departure.day,
        "DayOfWeek": departure.isoweekday(),
        "FlightDate": departure.date(),
        "Reporting_Airline": leg.carrier,
        "DOT_ID_Reporting_Airline": 19000 + ord(leg.carrier[1]),
        "IATA_CODE_Reporting_Airline": leg.carrier,
        "Tail_Number": leg.tail,
        "Flight_Number_Reporting_Airline": leg.number,
        **place("Origin", leg.origin),
        **place("Dest", leg.destination),
        "CRSDepTime": f"{departure:%H%M}",
        "DepTime": actual(departure),
        **figures("DepDelay DepDelayMinutes DepDel15 DepartureDelayGroups", late),
        "DepTimeBlk": f"{departure:%H}00-{departure:%H}59",
        **figures("TaxiOut", 15),
        "WheelsOff": actual(departure, 15),
        "WheelsOn": actual(arrival, -7),
        **figures("TaxiIn", 7),
        "CRSArrTime": f"{arrival:%H%M}",
        "ArrTime": actual(arrival),
        **figures("ArrDelay ArrDelayMinutes ArrDel15 ArrivalDelayGroups", late),
        "ArrTimeBlk": f"{arrival:%H}00-{arrival:%H}59",
        "Cancelled": f"{leg.cancelled:.2f}",
        "CancellationCode": "B" if leg.cancelled else "",
        "Diverted": "0.00",
        **figures("CRSElapsedTime ActualElapsedTime AirTime Flights Distance DistanceGroup", block),
        **dict.fromkeys(MOSTLY_BLANK, ""),
    }


def write(legs: list[Leg], file: Path) -> None:
    chance = random.Random(0)
    with file.open("w", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(_row(legs[0], chance))
        writer.writerows(_row(leg, chance).values() for leg in legs)


def run(*arguments: object) -> tuple[str, str]:
    """The command's output, and its wall time, CPU time and peak memory."""
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        command = [sys.executable, "-m", "tailswap_service.cli.main", *map(str, arguments)]
        process = subprocess.Popen(command, stdout=out, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(out.read()[:3000] + errors.read())
        wall, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
        return out.read(), f"{wall:.1f} s, {cpu:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MiB"


def prepare(rows: int, seed: int, carrier: str, folder: Path) -> tuple[int, int]:
    """Writes the export and a check. Returns the rows written, and those that the carrier flies that week."""
    legs = month(rows, seed)
    write(legs, folder / "ontime.csv")
    week = [
        leg
        for leg in legs
        if leg.carrier == carrier and not leg.cancelled
        if WEEK[0] <= leg.departure.astimezone(_zone(leg.origin)).date() <= WEEK[1]
    ]
    leg = random.Random(seed).choice([leg for leg in week if leg.departure.day == WEEK[0].day + 3])
    start = leg.arrival + timedelta(minutes=30)
    check = {
        "check": "A",
        "tail": leg.tail,
        "airport": leg.destination,
        "start": start,
        "end": start + timedelta(hours=10),
    }
    event = {"specversion": "1.0", "id": "1", "source": "benchmark", "type": "maintenance.expected"}
    event |= {"time": start - timedelta(days=2), "data": check}
    (folder / "check.json").write_text(json.dumps(event, default=datetime.isoformat))
    return len(legs), len(week)


def measure(rows: int, seed: int, carrier: str, folder: Path) -> None:
    # A command's peak memory would include that of this process, so the month is built in another.
    with ProcessPoolExecutor(1) as pool:
        written, flown = pool.submit(prepare, rows, seed, carrier, folder).result()
    export = folder / "ontime.csv"
    print(
        f"{written:,} rows, {export.stat().st_size / 2**20:.0f} MiB; {carrier} flies {flown:,} legs that week"
    )
    flags = ["--times", "local", "--carrier", carrier, "--first-day", WEEK[0], "--last-day", WEEK[1]]
    flags += ["--overlaps", "delay", "--bridge"]
    output, cost = run("validate", export, *flags, "--json")
    report = json.loads(output)
    changes = Counter(note["message"].split()[0] for note in report["notes"])
    mended = f"{changes['delayed']:,} legs delayed, {changes['bridged:']:,} breaks bridged"
    print(f"  validate: {cost}; {report['summary']['rows']}; {mended}")
    output, cost = run("plan", export, folder / "check.json", *flags, "--json")
    outcome = json.loads(output)
    print(f"  plan:     {cost}; {outcome['type']}, cost {outcome['data']['cost']['total']:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, nargs="+", default=[60_000, 600_000])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--carrier", choices=SHARES, default="ZF", help="ZA is the largest, ZL the smallest")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the export there and keep it")
    arguments = parser.parse_args()
    for rows in arguments.rows:
        with tempfile.TemporaryDirectory() as scratch:
            folder = arguments.keep or Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            measure(rows, arguments.seed, arguments.carrier, folder)


if __name__ == "__main__":
    main()

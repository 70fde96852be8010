"""Turns an SSIM file into a schedule, stating each figure that the format does not carry."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from statistics import mode

from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import AircraftRow, FleetRow, FlightRow, Schedule, derived_leg_id
from tailswap_service.errors import UserError
from tailswap_service.files.completion.defaults import COST_PER_SEAT_HOUR, SEATS, TURN_MINUTES
from tailswap_service.files.completion.rotations import placeholder_tail
from tailswap_service.files.findings import FileError, Findings, Place
from tailswap_service.files.formats.text import read_text
from tailswap_service.files.ssim.flights import DatedLeg, Flight, dated_flights
from tailswap_service.files.ssim.records import LegRecord, read_records
from tailswap_service.files.ssim.rotations import Rotations, build_rotations
from tailswap_service.text import plural

MAX_DAYS = 400


@dataclass(frozen=True)
class Extract:
    """The flights that begin from `first` to `last`. `carriers` may be empty if the file has only one."""

    first: date
    last: date
    carriers: tuple[str, ...] = ()
    turn_minutes: int = TURN_MINUTES
    load_factor: float = 0


def import_ssim(path: Path, extract: Extract) -> tuple[Schedule, list[str]]:
    """The schedule, and a sentence on each thing that had to be assumed."""
    if not 0 <= (extract.last - extract.first).days < MAX_DAYS:
        raise UserError(f"--to must be on or after --from, and within {MAX_DAYS} days of it")
    if not 1972 <= extract.first.year <= extract.last.year < 2199:
        raise UserError("--from and --to must be between 1972 and 2198")
    findings, place = Findings(), Place(str(path))
    records = read_records(read_text(path, None), place.file, findings)
    findings.settle()
    findings = Findings()
    records = _own_records(records, extract.carriers, place, findings)
    flights = dated_flights(records, extract.first, extract.last, place.file, findings)
    if not flights:
        first = min((record.first_day for record in records if record.first_day), default="any day")
        last = max((record.last_day for record in records if record.last_day), default="any day")
        findings.problem(place, f"no flight begins on those dates; its periods run from {first} to {last}")
    findings.settle()
    rotations = build_rotations(flights, timedelta(minutes=extract.turn_minutes))
    return _tables(rotations, extract), _statements(rotations, flights, extract)


def _own_records(
    records: list[LegRecord], carriers: tuple[str, ...], place: Place, findings: Findings
) -> list[LegRecord]:
    present = sorted({record.airline for record in records if not record.not_flown})
    wanted = {code.upper() for code in carriers}
    if not records:
        raise FileError(place.file, "no SSIM flight leg record (type 3)")
    if not present:
        raise FileError(place.file, f"no flight is operated by the airline itself: {_left_out(records)}")
    if len(present) > 1 and not wanted:
        raise FileError(place.file, f"holds {', '.join(present[:20])}; choose with --carrier")
    for code in sorted(wanted - set(present)):
        findings.problem(place, f"no flights of carrier {code}{did_you_mean(code, present)}")
    records = [record for record in records if record.airline in wanted or not wanted]
    if others := _left_out(records):
        findings.note(place, others)
    return [record for record in records if not record.not_flown]


def _left_out(records: list[LegRecord]) -> str:
    reasons = Counter(record.not_flown for record in records if record.not_flown)
    return "; ".join(f"{plural(count, 'record')} left out as {reason}" for reason, count in reasons.items())


def _tables(rotations: Rotations, extract: Extract) -> Schedule:
    legs = [leg for line in rotations.lines for flight in line for leg in flight]
    types = sorted({leg.record.aircraft_type for leg in legs})
    fleets = {
        name: _fleet(name, [x for x in legs if x.record.aircraft_type == name], extract) for name in types
    }
    aircraft, rows = [], []
    numbers: Counter[str] = Counter()
    for line in sorted(rotations.lines, key=lambda line: line[0][0].record.aircraft_type):
        first = line[0][0].record
        numbers[first.aircraft_type] += 1
        tail = placeholder_tail(first.aircraft_type, numbers[first.aircraft_type])
        aircraft.append(AircraftRow(tail=tail, fleet=first.aircraft_type, airport=first.departure.station))
        passengers = round(fleets[first.aircraft_type].seats * extract.load_factor)
        rows += [row for flight in line for row in _rows(flight, tail, passengers)]
    return Schedule(fleets=tuple(fleets.values()), aircraft=tuple(aircraft), flights=tuple(rows))


def _fleet(name: str, legs: list[DatedLeg], extract: Extract) -> FleetRow:
    seats = mode([leg.record.seats for leg in legs if leg.record.seats] or [SEATS])
    return FleetRow(
        fleet=name,
        seats=seats,
        turn_minutes=extract.turn_minutes,
        cost_per_hour=seats * COST_PER_SEAT_HOUR,
        range_minutes=max(leg.arrival - leg.departure for leg in legs) // timedelta(minutes=1),
    )


def _rows(flight: Flight, tail: str, passengers: int) -> list[FlightRow]:
    ids = [derived_leg_id(leg.record.flight, leg.record.departure.station, leg.departure) for leg in flight]
    return [
        FlightRow(
            leg=name,
            flight=leg.record.flight,
            origin=leg.record.departure.station,
            destination=leg.record.arrival.station,
            departure=leg.departure,
            arrival=leg.arrival,
            tail=tail,
            passengers=passengers,
            through_from=before,
        )
        for leg, name, before in zip(flight, ids, [None, *ids], strict=False)
    ]


def _statements(rotations: Rotations, flights: list[Flight], extract: Extract) -> list[str]:
    links = f"Rotations follow {plural(rotations.linked, 'onward-flight link')}"
    if rotations.unlinked:
        links += f" ({rotations.unlinked:,} more lead to no flight of that type, station and day)"
    records = [leg.record for flight in flights for leg in flight]
    unseated = {each.aircraft_type for each in records} - {
        each.aircraft_type for each in records if each.seats
    }
    seats = f", or {SEATS} where the file has none ({', '.join(sorted(unseated))})" if unseated else ""
    return [
        "The tails are placeholders: SSIM names no aircraft. Replace them with your registrations.",
        f"{links}, and otherwise use the fewest aircraft that need no ferry.",
        f"Each fleet has the seats of its commonest layout{seats}.",
        f"Assumed in fleets.csv: a turn of {extract.turn_minutes} minutes, an hourly cost of "
        f"{COST_PER_SEAT_HOUR} a seat, a range of the fleet's longest leg, and one swap group.",
        f"Assumed in flights.csv: {extract.load_factor:.0%} of seats booked, no fares, no through traffic.",
    ]

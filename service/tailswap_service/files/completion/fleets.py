"""Finds the fleets and their figures: in the fleets table, else the aircraft table, else the flights."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import mode
from typing import Any

from tailswap_service.files.completion.defaults import COST_PER_SEAT_HOUR, SEATS, TURN_MINUTES
from tailswap_service.files.findings import Findings, listed
from tailswap_service.files.layout.table import Table

# Where the rows of one fleet differ, the value that is safe for every aircraft of it.
_CAUTIOUS: dict[str, Callable[[list[Any]], Any]] = {
    "seats": min,
    "turn_minutes": max,
    "cost_per_hour": max,
    "range_minutes": min,
    "swap_group": lambda groups: groups[0],
    "barred_airports": lambda lists: sorted({airport for each in lists for airport in each}),
}
FIGURES = tuple(_CAUTIOUS)
_ASSUMED = {
    "seats": f"to have {SEATS} seats",
    "turn_minutes": f"to need a turn of {TURN_MINUTES} minutes",
    "cost_per_hour": f"to cost {COST_PER_SEAT_HOUR} a seat an hour",
    "range_minutes": "to have the range for any leg",
    "swap_group": "to swap with any other",
}


def complete_fleets(tables: dict[str, Table], findings: Findings) -> None:
    given = tables.get("fleets")
    if given is None or "tail" in given.headers:
        # A list of tails with their figures is no table of fleets, but a source for one.
        sources = [each for each in (given, tables["aircraft"], tables["flights"]) if each]
        fleets = tables["fleets"] = _fleets_named(given or tables["aircraft"], tables["flights"])
    else:
        fleets, sources = given, [tables["aircraft"], tables["flights"]]
        _merge_layouts(fleets, findings)
    own, layouts = set(fleets.headers), dict[str, dict[str, int]]()
    for column in FIGURES:
        source = next((each for each in sources if column in each.headers), None)
        if source and column not in own:
            fleets.headers[column] = source.headers[column]
            if column == "seats":
                layouts = _seats_by_tail(source, tables)
            _take_figure(column, source, tables, layouts, findings)
    _split_layouts(layouts, tables, findings)
    _assume(fleets, own, findings)


def assume_silently(fleets: Table) -> None:
    """For a schedule that is refused anyway, so that absent optional columns are not reported too."""
    _assume(fleets, set(fleets.headers), Findings())


def _fleets_named(aircraft: Table, flights: Table) -> Table:
    fleets, seen = Table("fleets", aircraft.label, {}), set()
    for source in (aircraft, flights):
        for index, record in enumerate(source.records):
            if (
                (fleet := record.get("fleet"))
                and fleet not in seen
                and (source is aircraft or "tail" not in record)
            ):
                seen.add(fleet)
                fleets.borrow({"fleet": fleet}, source, index, {"fleet": "fleet"})
    return fleets


def _merge_layouts(fleets: Table, findings: Findings) -> None:
    """Rows of one fleet that differ only in their seats are one fleet, since no tail says which it has."""
    first: dict[str, dict[str, Any]] = {}
    repeats = []
    for index, record in enumerate(fleets.records):
        kept = first.setdefault(record.get("fleet", ""), record)
        both = "seats" in kept and "seats" in record and kept["seats"] != record["seats"]
        if both and kept | {"seats": 0} == record | {"seats": 0}:
            kept["seats"] = min(kept["seats"], record["seats"])
            repeats.append(index)
            message = (
                f"fleet {record.get('fleet')} is listed with several layouts; the fewest seats are taken"
            )
            findings.note(fleets.place(index, "seats"), message, "layouts")
    fleets.drop(repeats)


def _values(column: str, source: Table, tables: dict[str, Table]) -> Iterator[tuple[int, str, str, Any]]:
    """The row, fleet, tail and value of each cell. An empty leg may be shown with no seats."""
    fleet_of = {record.get("tail"): record.get("fleet") for record in tables["aircraft"].records}
    for index, record in enumerate(source.records):
        fleet = fleet_of.get(record.get("tail", "")) or record.get("fleet")
        if fleet and column in record and (record[column] or source.name != "flights"):
            yield index, fleet, record.get("tail", ""), record[column]


def _seats_by_tail(source: Table, tables: dict[str, Table]) -> dict[str, dict[str, int]]:
    """For each fleet, each tail's commonest number of seats. Legs without a tail count as the tail ""."""
    seen: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for _, fleet, tail, seats in _values("seats", source, tables):
        seen[fleet][tail].append(seats)
    return {fleet: {tail: mode(each) for tail, each in tails.items()} for fleet, tails in seen.items()}


def _take_figure(
    column: str,
    source: Table,
    tables: dict[str, Table],
    layouts: dict[str, dict[str, int]],
    findings: Findings,
) -> None:
    rows, values = dict[str, int](), defaultdict[str, list[Any]](list)
    for index, fleet, _, value in _values(column, source, tables):
        if value not in values[fleet]:
            values[fleet].append(value)
            rows[fleet] = index
    for record in tables["fleets"].records:
        fleet = record.get("fleet", "")
        if not (found := values.get(fleet)):
            continue
        record[column] = _CAUTIOUS[column](list(layouts[fleet].values()) if column == "seats" else found)
        if len(found) == 1 or (column == "seats" and _needs_splitting(layouts[fleet], tables["flights"])):
            continue
        place = source.place(rows[fleet], column)
        message = f"fleet {fleet} has {column} of {listed(map(str, found))} in different rows"
        if column == "swap_group":
            findings.problem(place, f"{message}; give each group a fleet name of its own", "figures")
        else:
            findings.note(place, f"{message}; {record[column]} is taken for all", "figures")


def _needs_splitting(seats_of: dict[str, int], flights: Table) -> bool:
    """Whether a leg has more passengers than the fleet's smallest cabin holds, so that the tail matters."""
    fewest = min(seats_of.values())
    return any(
        seats_of.get(record.get("tail", "-"), 0) > fewest
        and (record.get("passengers") or record.get("load_factor", 0) * seats_of[record["tail"]]) > fewest
        for record in flights.records
    )


def _split_layouts(layouts: dict[str, dict[str, int]], tables: dict[str, Table], findings: Findings) -> None:
    """Makes each larger cabin a fleet of its own, such as 333-302, where passengers would be left behind."""
    fleets = tables["fleets"]
    for index, record in list(enumerate(fleets.records)):
        fleet = record.get("fleet", "")
        if fleet not in layouts or not _needs_splitting(layouts[fleet], tables["flights"]):
            continue
        names = {seats: f"{fleet}-{seats}" for seats in sorted(set(layouts[fleet].values()))[1:]}
        for seats, name in names.items():
            fleets.borrow(record | {"fleet": name, "seats": seats}, fleets, index, {"fleet": "fleet"})
        for row in tables["aircraft"].records:
            if row.get("fleet") == fleet:
                row["fleet"] = names.get(layouts[fleet].get(row.get("tail", "-"), 0), fleet)
        for table in (tables[name] for name in ("crews", "hangars") if name in tables):
            for row in table.records:
                if fleet in row.get("fleets", ()):
                    row["fleets"] = [*row["fleets"], *names.values()]
        message = f"some legs of fleet {fleet} do not fit its smallest cabin, of {record['seats']} seats"
        remedy = f"the larger cabins are fleets of their own, which swap with it: {listed(names.values())}"
        findings.note(fleets.place(index), f"{message}, so {remedy}", "layouts")


def _assume(fleets: Table, own: set[str], findings: Findings) -> None:
    """A blank in one of the fleets table's `own` columns stays blank, and is reported if it is needed."""
    for column, assumed in _ASSUMED.items():
        lacking = [record for record in fleets.records if column not in record and column not in own]
        for record in lacking:
            cost = COST_PER_SEAT_HOUR * record.get("seats", SEATS)
            values = {"seats": SEATS, "turn_minutes": TURN_MINUTES, "cost_per_hour": cost}
            record.update({column: values[column]} if column in values else {})
        if column not in fleets.headers:
            findings.note(fleets.place(), f"no {column} column, so each fleet is assumed {assumed}")
        elif names := [record["fleet"] for record in lacking if column in record and "fleet" in record]:
            findings.note(fleets.place(), f"no {column} for {listed(names)}, so each is assumed {assumed}")

"""Finds names that are probably misspelt, though no rule of the schedule forbids them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.zones import airport_zones
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.layout.columns import key
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.cells import AIRPORT_COLUMNS

_MAX_NOTES = 20


def check_spelling(tables: dict[str, Table], findings: Findings) -> None:
    flights = [tables["flights"]] if "flights" in tables else []
    airports = _count(list(tables.values()), (*AIRPORT_COLUMNS, "barred_airports"))
    flown = _count(flights, AIRPORT_COLUMNS)
    twins = _spelt_two_ways(tables, (*AIRPORT_COLUMNS, "barred_airports"), airports + flown, findings)
    _spelt_two_ways(tables, ("swap_group",), _count(list(tables.values()), ("swap_group",)), findings)
    if flights and "aircraft" in tables and tables["aircraft"].label == flights[0].label:
        for column in ("tail", "fleet"):
            _spelt_two_ways({"flights": flights[0]}, (column,), _count(flights, (column,)), findings)
    lone = {code for code, uses in airports.items() if uses == 1 and code not in flown} - twins
    if strange := lone and set(sorted(lone - airport_zones().keys())[:_MAX_NOTES]):
        for place, code in _uses(tables, (*AIRPORT_COLUMNS, "barred_airports"), strange):
            hint = did_you_mean(code, flown) or did_you_mean(
                code, {key(code).upper()} & airport_zones().keys()
            )
            findings.note(place, f"{code} is not in the flights, nor a known airport code{hint}")


def airport_hint(tables: dict[str, Table], one: str, other: str) -> str:
    """For a break between two airports, where one of them looks like a slip for the other."""
    if not did_you_mean(one, [other]):
        return ""
    ends = [tables["flights"].cells[column] for column in ("origin", "destination")]
    ends += [table.cells["airport"] for table in tables.values() if "airport" in table.cells]
    uses = {code: sum(cells.count(code) for cells in ends) for code in (one, other)}
    slip, meant = sorted(uses, key=uses.__getitem__)
    return f"; {slip} appears only once, did you mean {meant}?" if uses[slip] == 1 < uses[meant] else ""


def split_ratings(crews: Table, fleets: Table, findings: Findings) -> None:
    """Ratings may be listed with spaces or slashes, which a fleet's own name may hold too."""
    known = {record["fleet"] for record in fleets.records if "fleet" in record}
    noted: set[str] = set()
    for index, record in enumerate(crews.records):
        ratings: list[str] = []
        for item in record.get("fleets", ()):
            parts = re.split("[ /]+", item)
            ratings += [item] if item in known or known.isdisjoint(parts) else parts
        if ratings:
            record["fleets"] = ratings
        for rating in sorted(set(ratings) - known - noted)[: _MAX_NOTES - len(noted)]:
            noted.add(rating)
            message = f"{rating} is not in the fleets table{did_you_mean(rating, known)}"
            findings.note(crews.place(index, "fleets"), message)


def _count(tables: list[Table], columns: tuple[str, ...]) -> Counter[str]:
    names: Counter[str] = Counter()
    for table in tables:
        for column in table.headers.keys() & columns:
            values = [record[column] for record in table.records if column in record]
            names.update(
                (name for value in values for name in value) if column == "barred_airports" else values
            )
    return names


def _spelt_two_ways(
    tables: dict[str, Table], columns: tuple[str, ...], names: Counter[str], findings: Findings
) -> set[str]:
    """Reports the rarer of two names that differ only in case or punctuation."""
    spellings = defaultdict(list)
    for name in sorted(names, key=lambda name: (-names[name], len(name), name)):
        spellings[key(name)].append(name)
    usual = {name: first for first, *rest in spellings.values() for name in rest}
    for place, name in _uses(tables, columns, set(usual)) if usual else ():
        findings.problem(place, f"{name} is spelt another way elsewhere; did you mean {usual[name]}?")
    return set(usual)


def _uses(tables: dict[str, Table], columns: tuple[str, ...], names: set[str]) -> Iterator[tuple[Place, str]]:
    for table in tables.values():
        for index, record in enumerate(table.records):
            for column in columns:
                value = record.get(column, ())
                for name in names.intersection([value] if isinstance(value, str) else value):
                    yield table.place(index, column), name

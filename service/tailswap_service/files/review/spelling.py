"""Finds names that are probably misspelt, though no rule of the schedule forbids them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.zones import airport_zones
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.cells import AIRPORT_COLUMNS
from tailswap_service.files.values.names import key

_MAX_NOTES = 20


def check_spelling(tables: dict[str, Table], findings: Findings) -> None:
    if "crews" in tables and "fleets" in tables:
        _check_ratings(tables["crews"], tables["fleets"], findings)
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
            findings.note(place, f"{code} is not in the flights, nor a known airport code{hint}", "code")


class AirportHints:
    """Tells when a rotation breaks because an airport's code is misspelt."""

    def __init__(self, tables: dict[str, Table]) -> None:
        self._tables = tables

    @cached_property
    def _uses(self) -> Counter[str]:
        return _count(list(self._tables.values()), AIRPORT_COLUMNS)

    def for_break(self, one: str, other: str) -> str:
        slip, meant = sorted((one, other), key=self._uses.__getitem__)
        if self._uses[slip] == 1 < self._uses[meant] and did_you_mean(slip, [meant]):
            return f"; {slip} appears only once, did you mean {meant}?"
        return ""


def _check_ratings(crews: Table, fleets: Table, findings: Findings) -> None:
    """A crew may be rated on a fleet that this schedule does not have, so it is only a note."""
    known = {record["fleet"] for record in fleets.records if "fleet" in record}
    noted: set[str] = set()
    for index, record in enumerate(crews.records):
        for rating in sorted(set(record.get("fleets", ())) - known - noted)[: _MAX_NOTES - len(noted)]:
            noted.add(rating)
            message = f"{rating} is not in the fleets table{did_you_mean(rating, known)}"
            findings.note(crews.place(index, "fleets"), message, "rating")


def _count(tables: list[Table], columns: tuple[str, ...]) -> Counter[str]:
    names: Counter[str] = Counter()
    for table in tables:
        for column in columns:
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
        findings.problem(
            place, f"{name} is spelt another way elsewhere; did you mean {usual[name]}?", "spelling"
        )
    return set(usual)


def _uses(tables: dict[str, Table], columns: tuple[str, ...], names: set[str]) -> Iterator[tuple[Place, str]]:
    for table in tables.values():
        for index, record in enumerate(table.records):
            for column in columns:
                value = record.get(column, ())
                for name in names.intersection([value] if isinstance(value, str) else value):
                    yield table.place(index, column), name

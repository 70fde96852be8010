"""Chooses the column for each field.

The user's mapping comes first. Then a field takes, among the columns with one of its names, the one whose
values fit best; scheduled times go before others, and the order of the synonyms breaks a tie.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from tailswap_schemas.suggest import did_you_mean
from tailswap_service.files.findings import Findings, Place, listed, quoted
from tailswap_service.files.layout import evidence
from tailswap_service.files.layout.evidence import TIME_FIELDS, Fit, Known
from tailswap_service.files.layout.header import Header
from tailswap_service.files.layout.mapping import TableMapping
from tailswap_service.files.values.names import key
from tailswap_service.files.vocabulary.headings import Candidate, candidates, heading
from tailswap_service.files.vocabulary.synonyms import REQUIRED

DATE_PARTS = "year", "month", "day"
_DATES = "date", "arrival_date", "end_date"
# On the flights, these are left unread if their values do not fit. Other fields report each such value.
_ONLY_IF_THEY_FIT = "leg", "fleet", "seats", "load_factor", "revenue", *DATE_PARTS
_SECOND_MEANINGS = "aircraft", "ac", "day", "dep", "departure", "arr", "arrival"
# A wrong guess at one of these changes the plan, so a tie between two columns stops the reading.
_DECISIVE = "tail", "origin", "destination", "departure", "arrival", "start", "end"


@dataclass
class Choice:
    """`positions` are by field. `remarks` holds the notes and problems that the choice gave rise to."""

    positions: dict[str, int] = field(default_factory=dict)
    remarks: Findings = field(default_factory=Findings)


def choose_columns(header: Header, table: str, mapping: TableMapping, known: Known) -> Choice:
    return _Chooser(header, table, mapping, known).choose()


def missing_fields(choice: Choice, table: str, mapping: TableMapping) -> list[str]:
    return [name for name in REQUIRED[table] if name not in choice.positions and name not in mapping.fill]


def unread_positions(header: Header, choice: Choice) -> list[int]:
    taken = set(choice.positions.values())
    return [at for at, name in enumerate(header.names) if at not in taken and (name or header.values(at))]


class _Chooser:
    def __init__(self, header: Header, table: str, mapping: TableMapping, known: Known) -> None:
        self._header, self._table, self._mapping, self._known = header, table, mapping, known
        self._place = Place(header.sheet.label, header.line)
        self._choice = Choice()
        named = candidates(table, header.names)
        self._named = {name: columns for name, columns in named.items() if name not in mapping.columns}
        self._fits = {
            (name, column.position): evidence.fit(name, header.values(column.position), known)
            for name, columns in self._named.items()
            for column in columns
        }

    def choose(self) -> Choice:
        taken = self._choice.positions
        self._take_mapped()
        for columns_of in (self._fitting, self._second_meanings, self._unfitting):
            for name in self._named:
                free = [each for each in columns_of(name) if each.position not in taken.values()]
                if free and name not in taken:
                    taken[name] = self._best(name, free).position
        self._settle_date()
        for name, stand_in in (("passengers", "load_factor"), ("fare", "revenue")):
            if name in taken:
                taken.pop(stand_in, None)
        for name, columns in self._named.items():
            if chosen := next((each for each in columns if each.position == taken.get(name)), None):
                self._compare(name, chosen, [each for each in columns if each.position not in taken.values()])
        return self._choice

    def _take_mapped(self) -> None:
        for name, wanted in self._mapping.columns.items():
            found = self._header.find(wanted)
            if len(found) == 1:
                self._choice.positions[name] = found[0]
            elif found:
                choices = " or ".join(f"#{position + 1}" for position in found)
                message = f"several columns are named {quoted(wanted)}; map {name} to {choices}"
                self._choice.remarks.problem(self._place, message, "--map")
            elif wanted:
                hint = did_you_mean(wanted, filter(None, self._header.names))
                message = f"{name} is mapped to {quoted(wanted)}, but no column has that name{hint}"
                self._choice.remarks.problem(self._place, message, "--map")

    def _fit(self, name: str, column: Candidate) -> Fit:
        # The fleets table defines the fleets' names, so its own column is right whatever it holds.
        if (self._table, name, column.rank) == ("fleets", "fleet", 0):
            return Fit.LISTED
        return self._fits[name, column.position]

    def _fitting(self, name: str) -> Iterator[Candidate]:
        return (each for each in self._named[name] if not each.second_meaning and self._fit(name, each))

    def _second_meanings(self, name: str) -> Iterator[Candidate]:
        for each in self._named[name]:
            # Beside STD, a "Departure" with a clock is the actual time, whose date may be the next day.
            actual = name in _DATES and any(self._minutes(each))
            if self._fit(name, each) >= Fit.POSSIBLE and not actual:
                yield each

    def _unfitting(self, name: str) -> Iterator[Candidate]:
        """The last resort: a column with the right name and odd values, so that each gets reported."""
        for each in self._named[name]:
            optional = self._table == "flights" and name in _ONLY_IF_THEY_FIT
            doubtful = name not in REQUIRED[self._table] and self._key(each) in _SECOND_MEANINGS
            if not (each.second_meaning or doubtful) and (not optional or (name, each.rank) == ("fleet", 0)):
                yield each

    def _key(self, column: Candidate) -> str:
        return heading(self._header.names[column.position]).keys[1]

    def _best(self, name: str, columns: list[Candidate]) -> Candidate:
        best = max(columns, key=lambda each: self._fit(name, each))
        equals = [each for each in columns if self._fit(name, each) == self._fit(name, best)]
        scheduled = next((each for each in equals if each.scheduled), None)
        if name in TIME_FIELDS + _DATES and scheduled and not self._says_the_same_more_fully(best, scheduled):
            return scheduled
        return best

    def _says_the_same_more_fully(self, one: Candidate, other: Candidate) -> bool:
        """As "2027-03-01T00:05Z" does beside "08:05". Zones differ by quarters of an hour."""
        if not self._is_dated_and_zoned(one) or self._is_dated_and_zoned(other):
            return False
        ones, others = ([minute % 15 for minute in self._minutes(each)] for each in (one, other))
        return ones == others

    def _is_dated_and_zoned(self, column: Candidate) -> bool:
        declared = heading(self._header.names[column.position]).zone
        first = evidence.spellings(self._header.values(column.position))[:1]
        return any(each.day and (each.zone or declared) for each in first)

    def _minutes(self, column: Candidate) -> list[int]:
        spellings = evidence.spellings(self._header.values(column.position))
        return [each.clock.seconds // 60 for each in spellings if each.clock is not None]

    def _settle_date(self) -> None:
        """A whole date is preferred to its parts, unless the user has mapped a part."""
        taken, mapping = self._choice.positions, self._mapping
        has_parts = all(part in taken or part in mapping.fill for part in DATE_PARTS)
        if has_parts and any(mapping.columns.get(part) for part in DATE_PARTS):
            taken.pop("date", None)
        elif "date" in taken or not has_parts:
            for part in DATE_PARTS:
                taken.pop(part, None)

    def _compare(self, name: str, chosen: Candidate, others: list[Candidate]) -> None:
        """Says which column was taken where several could serve, and asks where nothing decides."""
        names, remarks = self._header.names, self._choice.remarks
        others = [each for each in others if not each.second_meaning]
        for other in others:
            labels = [self._header.label(each.position) for each in (chosen, other)]
            flags = " or ".join(f"--map {quoted(f'{self._target(name)}={label}')}" for label in labels)
            if key(names[other.position]) == key(names[chosen.position]) or self._is_tie(name, chosen, other):
                place = self._place._replace(column=names[chosen.position])
                remarks.problem(place, f"two columns could hold {name}; choose with {flags}", "--map")
                return
        if others:
            rest = listed(quoted(names[each.position]) for each in others)
            remarks.note(
                self._place, f"{name} is read from {quoted(names[chosen.position])}, not {rest}", name
            )

    def _target(self, name: str) -> str:
        return name if self._table == "flights" else f"{self._table}.{name}"

    def _is_tie(self, name: str, one: Candidate, other: Candidate) -> bool:
        first, second = (heading(self._header.names[each.position]) for each in (one, other))
        if self._fit(name, one) != self._fit(name, other) or first.zone != second.zone:
            return False
        if first.keys[1] != second.keys[1] and (
            name not in _DECISIVE or one.scheduled != other.scheduled or (one.rank == 0 and not one.scheduled)
        ):
            return False
        if name in TIME_FIELDS:
            return self._minutes(one) != self._minutes(other) and not self._says_the_same_more_fully(
                one, other
            )
        # Two names for the same things, such as IATA and ICAO codes, give the same plan.
        pairs = {(cells[one.position], cells[other.position]) for cells in self._header.rows}
        pairs = {pair for pair in pairs if all(pair)}
        return not len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})

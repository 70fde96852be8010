"""The slots of one check: each start at each station, and what it would cost.

Every slot is decided from the same state, exactly as `plan` would decide it. Nothing carries over from one
slot to the next, because a search that began from its neighbour's plan could end at another cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from tailswap_schemas.decisions import Revision
from tailswap_schemas.inputs import ExpectedCheck, MaintenanceExpected
from tailswap_schemas.outcomes import Outcome
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.errors import UserError
from tailswap_service.whatif.scenario import Scenario, expected_in

MOST_SLOTS = 2000


class Candidate(NamedTuple):
    """The check with a fixed start and station, and the scenario that tries it."""

    check: ExpectedCheck
    scenario: Scenario


@dataclass(frozen=True)
class Slot:
    """A candidate and its outcome."""

    check: ExpectedCheck
    scenario: Scenario
    outcome: Outcome

    @property
    def reason(self) -> str | None:
        """Why there is no plan for this slot, if there is none."""
        return self.scenario.shortfall(self.outcome)

    @property
    def revision(self) -> Revision | None:
        data = self.outcome.data
        return data if isinstance(data, Revision) and not self.reason else None


def candidates(
    scenario: Scenario,
    stations: Sequence[str],
    step: timedelta,
    first: datetime | None = None,
    last: datetime | None = None,
) -> list[Candidate]:
    """By station, then by start. The starts run from the check's `start` to its `latest_start` by default."""
    position = _movable(scenario)
    event = expected_in(scenario.entries[position])
    first, last = first or event.data.start, last or event.data.latest_start
    if last is None:
        raise UserError("there is no range of starts: give the check a latest_start, or give --to")
    if last < first:
        raise UserError(f"the last start ({last.isoformat()}) is before the first ({first.isoformat()})")
    airports = list(dict.fromkeys(stations or [event.data.airport]))
    count = (last - first) // step + 1
    if count * len(airports) > MOST_SLOTS:
        raise UserError(
            f"that makes {count * len(airports):,} slots, over the limit of {MOST_SLOTS:,}: "
            "give a shorter range, or a longer step with --every"
        )
    found = []
    for airport in airports:
        starts = (first.astimezone(UTC) + number * step for number in range(count))
        found += [_candidate(scenario, position, event, airport, start) for start in starts]
        # What is wrong with even the last start, such as an unknown tail, is wrong with all: say it once.
        found[-1].scenario.problem()
    return found


def cheapest(slots: Sequence[Slot]) -> Slot | None:
    """Of equally cheap slots, the one that changes the fewest legs, and then the earliest."""
    ranked = [
        ((revision.cost.total, len({change.leg for change in revision.changes}), slot.check.start), slot)
        for slot in slots
        if (revision := slot.revision)
    ]
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _movable(scenario: Scenario) -> int:
    """The position of the event whose check is moved. The other checks stay as they are."""
    checks = [expected_in(entry).data for entry in scenario.entries]
    movable = [position for position, check in enumerate(checks) if check.latest_start or len(checks) == 1]
    if len(movable) != 1:
        raise UserError(
            f"{len(movable)} of the {len(checks)} checks have a latest_start: "
            "give one only to the check whose start is to be chosen"
        )
    return movable[0]


def _candidate(
    scenario: Scenario, position: int, event: MaintenanceExpected, airport: str, start: datetime
) -> Candidate:
    asked = event.data
    moved = {
        "airport": airport,
        "start": start,
        "end": start + (asked.end - asked.start),
        "latest_start": None,
    }
    if asked.end_airport == asked.airport:
        moved["end_airport"] = airport
    check = asked.model_copy(update=moved)
    entries = list(scenario.entries)
    fields = {b"data": event.model_copy(update={"data": check}).to_bytes()}
    entries[position] = read_entry(entries[position].stream_id, fields)
    return Candidate(check, replace(scenario, entries=tuple(entries)))

"""One tail's row of a chart: its legs, stays, checks and bans, in one lane or before and after a revision."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from tailswap_schemas.decisions import Revision
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import CheckRow, TailBanRow
from tailswap_service.core.state import State
from tailswap_service.pages.timeline import Bar, Scale
from tailswap_service.views import words
from tailswap_service.views.changes import ChangedLeg, changed_legs
from tailswap_solver.plan import Leg, Line, apply_rotations

BANS_IN_A_TIP = 8

# In the order shown, for a leg that changed in several ways.
SIGNS = {
    "ferry": "F",
    "nonstop": "»",
    "reinstatement": "↺",
    "delay": "+",
    "fleet_swap": "⇄",
    "tail_change": "•",
}
RESTRICTED = "!"


class Tag(NamedTuple):
    """A word beside a tail's name."""

    text: str
    tip: str


class Row(NamedTuple):
    """`after` is None for a tail that is drawn in one lane. The page can filter by `groups`."""

    tail: str
    fleet: str
    checked: bool
    tags: list[Tag]
    groups: list[str]
    before: list[Bar]
    after: list[Bar] | None


def styles_in(rows: Iterable[Row]) -> set[str]:
    """For the legend."""
    styles = {bar.style for row in rows for bar in (*row.before, *(row.after or ()))}
    return {word for style in styles for word in style.split()}


def involved_tails(revision: Revision) -> list[str]:
    """The checked tails, then those with more than a change of tail, then the rest by their first change."""
    legs = sorted(changed_legs(revision.changes), key=lambda leg: leg.only_moves)
    tails = [check.tail for check in revision.checks + revision.released]
    tails += [each.tail for leg in legs for each in (leg.change.before, leg.change.after) if each]
    return list(dict.fromkeys(tails))


class Painter:
    """Draws the state's committed plan. The tails that `revision` involves get a second lane with it."""

    def __init__(
        self, state: State, revision: Revision | None, restrictions: Sequence[Restriction], scale: Scale
    ) -> None:
        assert state.airline
        self._airline, self._scale, self._before = state.airline, scale, state.plan
        self._after = apply_rotations(state.plan, revision.rotations) if revision else state.plan
        self._involved = set(involved_tails(revision)) if revision else set()
        self._changed = {leg.change.leg: leg for leg in changed_legs(revision.changes if revision else ())}
        self._placed, self._released = (revision.checks, revision.released) if revision else ((), ())
        self._booked = {row.leg_id: row.passengers for row in state.airline.schedule.flights}
        # Many legs share a time, and writing times is most of the work for a large fleet.
        self._when = cache(lambda minute: words.when(from_minute(minute)))

        replanned = {check.check for check in self._placed + self._released}
        self._standing: dict[str, list[CheckRow]] = defaultdict(list)
        self._unplanned: dict[str, list[CheckRow]] = defaultdict(list)
        for check in state.checks.values():
            if check.held and check.check not in replanned:
                self._standing[check.held.tail].append(check.held)
            if check.status in ("open", "failed") and check.check not in replanned and not check.cancelled:
                self._unplanned[check.request.tail].append(check.request)
        self._bans: dict[str, list[TailBanRow]] = defaultdict(list)
        for ban in state.airline.schedule.tail_bans:
            self._bans[ban.tail].append(ban)
        self._locked = {each.tail for each in restrictions if each.kind == "lock_tail"}
        self._restricted: dict[str | None, list[Restriction]] = defaultdict(list)
        for each in restrictions:
            self._restricted[each.leg].append(each)

    def row(self, tail: str) -> Row:
        placed = [check for check in self._placed if check.tail == tail]
        released = [check for check in self._released if check.tail == tail]
        standing = list(self._checks(self._standing[tail], "standing", "Standing check"))
        before = [
            *self._stays(tail, self._before[tail], self._standing[tail] + released),
            *standing,
            *self._checks(self._unplanned[tail], "unplanned", "No plan yet for check"),
            *self._checks(placed, "wanted", "Wanted for check"),
            *self._checks(released, "released", "Given up: check"),
            *self._legs(tail, revised=False),
        ]
        after = None
        if tail in self._involved:
            after = [
                *self._stays(tail, self._after[tail], self._standing[tail] + placed),
                *standing,
                *self._checks(placed, "check", "Check"),
            ]
            after += self._legs(tail, revised=True)
        (before if after is None else after).extend(self._ban_periods(tail))
        groups = {
            "proposal": after is not None,
            "check": placed or released or self._standing[tail] or self._unplanned[tail],
            "restricted": tail in self._locked
            or any(leg.id in self._restricted for leg in self._before[tail]),
            "banned": self._bans[tail],
        }
        fleet, within = self._airline.fleet_of[tail].name, [name for name, holds in groups.items() if holds]
        return Row(tail, fleet, bool(placed or released), self._tags(tail), within, before, after)

    def _tags(self, tail: str) -> list[Tag]:
        tags = (
            [Tag("locked", f"Locked\nNo revision may change the legs of {tail}")]
            if tail in self._locked
            else []
        )
        if bans := self._bans[tail]:
            tags.append(Tag("bans", _bans_tip(tail, bans)))
        return tags

    def _ban_periods(self, tail: str) -> Iterator[Bar]:
        """A ban that always holds has no place in time, so only the tail's tag tells of it."""
        by_period: dict[tuple[int, int], list[TailBanRow]] = defaultdict(list)
        for ban in self._bans[tail]:
            start = to_minute(ban.start) if ban.start else self._scale.start
            end = to_minute(ban.end) if ban.end else self._scale.end
            if (ban.start or ban.end) and self._scale.shows(start, end):
                by_period[start, end].append(ban)
        for period, bans in by_period.items():
            yield Bar("ban", *self._scale.place(*period), "", tip=_bans_tip(tail, bans))

    def _checks(self, checks: list[CheckRow], style: str, title: str) -> Iterator[Bar]:
        for check in checks:
            if self._scale.shows(start := to_minute(check.start), end := to_minute(check.end)):
                label = "" if style in ("wanted", "unplanned") else f"{check.check} at {check.airport}"
                yield Bar(
                    style, *self._scale.place(start, end), label, tip=f"{title} {words.check_text(check)}"
                )

    def _stays(self, tail: str, line: Line, checks: list[CheckRow]) -> Iterator[Bar]:
        """The time on the ground outside the checks, whose own bars name their airport."""
        busy = [(leg.departure, leg.arrival, leg.origin, leg.destination) for leg in line]
        busy += [
            (to_minute(check.start), to_minute(check.end), check.airport, check.end_airport or check.airport)
            for check in checks
        ]
        free, airport = self._scale.start, self._airline.home[tail]
        for start, end, origin, destination in sorted(busy):
            if free < start and self._scale.shows(free, start):
                yield Bar("stay", *self._scale.place(free, start), origin)
            free, airport = max(free, end), destination
        if free < self._scale.end:
            yield Bar("stay", *self._scale.place(free, self._scale.end), airport)

    def _legs(self, tail: str, revised: bool) -> Iterator[Bar]:
        for leg in (self._after if revised else self._before)[tail]:
            if not self._scale.shows(leg.departure, leg.arrival):
                continue
            style, signs = _look(leg, self._changed.get(leg.id), revised)
            earlier = "" if leg.id in self._changed else self._earlier_change(leg, tail)
            style += " revised" if earlier else ""
            if leg.id in self._restricted:
                style, signs = f"{style} restricted", (*signs, RESTRICTED)
            place = self._scale.place(leg.departure, leg.arrival)
            yield Bar(style, *place, leg.flight, signs, self._tip(leg, tail, earlier), leg.id)

    def _earlier_change(self, leg: Leg, tail: str) -> str:
        """How committed revisions have changed a published leg; empty if they have not."""
        if leg.kind != "planned":
            return ""
        published_tail = self._airline.flight_of[leg.id].tail
        delay = leg.departure - self._airline.legs[leg.id].departure
        parts = [f"on {published_tail}"] if published_tail != tail else []
        parts += [f"{delay} min earlier"] if delay else []
        return f"Published {', '.join(parts)}" if parts else ""

    def _tip(self, leg: Leg, tail: str, earlier: str) -> str:
        booked = f", {self._booked[leg.id]} booked" if self._booked.get(leg.id) else ""
        lines = [
            f"{leg.flight} {leg.origin}-{leg.destination}",
            f"{self._when(leg.departure)} to {self._when(leg.arrival)} {words.zone()}",
            f"{tail} ({self._airline.fleet_of[tail].name}){booked}",
        ]
        if changed := self._changed.get(leg.id):
            lines.append(f"{changed.label.capitalize()}: {changed.detail}")
        lines += [earlier] if earlier else []
        lines += [f"Restriction: {words.restriction_text(each)}" for each in self._restricted.get(leg.id, ())]
        return "\n".join([*lines, f"Leg {leg.id}"])


def _bans_tip(tail: str, bans: list[TailBanRow]) -> str:
    lines = [f"{tail} may not fly", *map(words.banned_legs, bans[:BANS_IN_A_TIP])]
    lines += [f"and {len(bans) - BANS_IN_A_TIP:,} more"] if len(bans) > BANS_IN_A_TIP else []
    return "\n".join(lines)


def _look(leg: Leg, changed: ChangedLeg | None, revised: bool) -> tuple[str, tuple[str, ...]]:
    """A leg's style and its signs."""
    if changed is None:
        return ("same", ()) if leg.kind == "planned" else (leg.kind, (SIGNS[leg.kind],))
    if not revised:
        return ("was", ()) if changed.change.after else ("cancellation", ("✕",))
    kinds = [kind for kind in SIGNS if kind in changed.kinds]
    signs = (f"{changed.shift:+}" if kind == "delay" and changed.shift else SIGNS[kind] for kind in kinds)
    return " ".join(kinds), tuple(signs)

"""A revision's changes as a planner reads them: leg by leg, with tail changes grouped by pair of tails."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from tailswap_schemas.revision import Assignment, Change, ChangeKind
from tailswap_service.views.words import time_of_day


@dataclass(frozen=True)
class ChangedLeg:
    """All the changes to one leg. They differ only in their kind, so `change` is any one of them."""

    change: Change
    kinds: tuple[ChangeKind, ...]
    replaced: bool = False

    @property
    def flown(self) -> Assignment:
        """The tail and times before the revision; for a leg that the revision adds, those after it."""
        assignment = self.change.before or self.change.after
        assert assignment
        return assignment

    @property
    def route(self) -> str:
        return f"{self.change.origin}-{self.change.destination}"

    @property
    def shift(self) -> int:
        """Minutes later than before."""
        before, after = self.change.before, self.change.after
        return (after.departure - before.departure) // timedelta(minutes=1) if before and after else 0

    @property
    def only_moves(self) -> bool:
        return self.kinds == ("tail_change",)

    @property
    def label(self) -> str:
        kinds = [kind for kind in self.kinds if kind != "tail_change"] or self.kinds
        return ", ".join(map(self._label, kinds))

    def _label(self, kind: ChangeKind) -> str:
        if kind in ("ferry", "nonstop"):
            name = "ferry" if kind == "ferry" else "non-stop"
            return name + (" withdrawn" if not self.change.after else " moved" if self.change.before else "")
        if kind == "delay":
            return "earlier" if self.shift < 0 else "delayed"
        labels = {"reinstatement": "reinstated", "fleet_swap": "fleet swap", "tail_change": "new tail"}
        return labels.get(kind, "cancelled")

    @property
    def detail(self) -> str:
        before, after = self.change.before, self.change.after
        if not (before and after):
            parts = [f"{'on' if after else 'was on'} {self.flown.tail} ({self.flown.fleet})"]
            parts += ["flown non-stop instead"] if self.replaced else []
            parts += [f"for {' and '.join(self.change.replaces)}"] if self.change.replaces else []
            return ", ".join(parts)
        parts = [f"{self.shift:+} min, now {time_of_day(after.departure)}"] if self.shift else []
        if before.fleet != after.fleet:
            parts.append(f"{before.tail} ({before.fleet}) to {after.tail} ({after.fleet})")
        else:
            parts.append(
                f"{before.tail} to {after.tail}" if before.tail != after.tail else f"on {after.tail}"
            )
        return ", ".join(parts)


@dataclass
class Handover:
    """The legs that one tail takes from another, with no other change."""

    giver: str
    taker: str
    legs: list[ChangedLeg]

    @property
    def first(self) -> datetime:
        return self.legs[0].flown.departure

    @property
    def last(self) -> datetime:
        return self.legs[-1].flown.departure


def changed_legs(changes: Iterable[Change]) -> list[ChangedLeg]:
    """In order of departure."""
    by_leg: dict[str, list[Change]] = {}
    replaced: set[str] = set()
    for change in changes:
        by_leg.setdefault(change.leg, []).append(change)
        replaced.update(change.replaces if change.replaces and change.after else ())
    legs = (
        ChangedLeg(group[0], tuple(change.kind for change in group), leg in replaced)
        for leg, group in by_leg.items()
    )
    return sorted(legs, key=lambda leg: leg.flown.departure)


def handovers(legs: Iterable[ChangedLeg]) -> list[Handover]:
    found: dict[tuple[str, str], Handover] = {}
    for leg in legs:
        if leg.only_moves and leg.change.after:
            pair = leg.flown.tail, leg.change.after.tail
            found.setdefault(pair, Handover(*pair, [])).legs.append(leg)
    return list(found.values())

"""A plan as each tail's line of legs, and how a revision's rotations change it."""

from collections.abc import Iterable, Mapping

from tailswap_schemas.revision import Rotation, RotationLeg
from tailswap_schemas.tables import Schedule

__all__ = ["Lines", "apply_rotations", "published_lines"]

Lines = Mapping[str, tuple[RotationLeg, ...]]
"""Each tail's legs, in order."""


def published_lines(schedule: Schedule) -> Lines:
    lines: dict[str, list[RotationLeg]] = {row.tail: [] for row in schedule.aircraft}
    for row in sorted(schedule.flights, key=lambda row: row.departure):
        shared = {name: getattr(row, name) for name in ("flight", "origin", "destination")}
        lines[row.tail].append(
            RotationLeg(
                leg=row.leg_id, kind="planned", departure=row.departure, arrival=row.arrival, **shared
            )
        )
    return {tail: tuple(legs) for tail, legs in lines.items()}


def apply_rotations(lines: Lines, rotations: Iterable[Rotation]) -> Lines:
    """The lines after a revision. The ones given are left as they are."""
    revised = dict(lines)
    for rotation in rotations:
        old, start, end = revised[rotation.tail], rotation.start, rotation.end
        before = [leg for leg in old if start and leg.departure < start]
        after = [leg for leg in old if end and leg.departure >= end]
        revised[rotation.tail] = (*before, *rotation.legs, *after)
    return revised

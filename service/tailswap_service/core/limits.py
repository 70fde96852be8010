"""The minutes and cycles left to a check, which must stay right when the legs that used them are pruned.

For example, a check has 600 minutes left from 1 March. Its tail flies 240 minutes before 5 March, and
those legs are then pruned. The check now has 360 minutes left from 5 March. It also keeps a record of the
240, so that an event or a table that states "600 from 1 March" again is understood.
"""

from datetime import datetime
from typing import TypeVar

from tailswap_schemas.decisions import CheckState, PrunedFlying
from tailswap_schemas.fields import from_minute, minute_text, to_minute
from tailswap_schemas.tables import CheckRow
from tailswap_solver.plan import NEVER, Line, Plan

Row = TypeVar("Row", bound=CheckRow)


def has_limits(row: CheckRow) -> bool:
    return row.minutes_left is not None or row.cycles_left is not None


def without_limits(row: Row) -> Row:
    return row.model_copy(update={"minutes_left": None, "cycles_left": None, "counted_from": None})


def counted_from_event(row: Row, time: datetime) -> Row:
    """Writes the event's time into limits that have no `counted_from`, so that it stays fixed."""
    if row.counted_from or not has_limits(row):
        return row
    return row.model_copy(update={"counted_from": from_minute(to_minute(time))})


def used(row: CheckRow, line: Line) -> tuple[int, int]:
    """The minutes and the cycles of this line that count towards the check's limits."""
    since, start = to_minute(row.counted_from) if row.counted_from else -NEVER, to_minute(row.start)
    minutes = [leg.minutes for leg in line if since <= leg.departure < start]
    return sum(minutes), len(minutes)


def is_exceeded(row: CheckRow, line: Line, tolerated: Line = ()) -> bool:
    """Whether the line uses more than a limit allows, and also more than the `tolerated` line does."""
    if not has_limits(row):
        return False
    amounts = zip((row.minutes_left, row.cycles_left), used(row, line), used(row, tolerated), strict=True)
    return any(left is not None and amount > max(left, anyway) for left, amount, anyway in amounts)


def pruned_flying(row: CheckRow, known: CheckState | None) -> PrunedFlying | None:
    """What was pruned of the flying that this row counts, if it counts as the known check always has."""
    if not (known and known.pruned and has_limits(row) and row.tail == known.request.tail):
        return None
    return known.pruned if row.counted_from in (None, known.pruned.counted_from) else None


def less(row: Row, pruned: PrunedFlying | None) -> Row:
    """The row with the pruned flying subtracted from its limits."""
    if pruned is None:
        return row
    flown = {"minutes_left": pruned.minutes, "cycles_left": pruned.cycles}
    left = {name: max(0, limit - flown[name]) for name in flown if (limit := getattr(row, name)) is not None}
    return row.model_copy(update={**left, "counted_from": pruned.until})


def uncountable(row: CheckRow, pruned_before: datetime | None) -> str | None:
    """Why the row's limits cannot be counted, if they reach back to legs that are gone."""
    if not (has_limits(row) and row.counted_from and pruned_before and row.counted_from < pruned_before):
        return None
    return (
        f"the limits of check {row.check} count from {minute_text(to_minute(row.counted_from))}, but legs "
        f"before {minute_text(to_minute(pruned_before))} have been pruned; state what is left at a later time"
    )


def newly_pruned(row: CheckRow, gone: Plan, until: int) -> PrunedFlying | None:
    """What the row counts of the legs that are `gone`, now that the schedule begins at `until`."""
    if not has_limits(row) or to_minute(row.start) <= until:
        return None
    first = min((line[0].departure for line in gone.values() if line), default=until)
    since = row.counted_from or from_minute(first)
    minutes, cycles = used(row, gone.get(row.tail, ()))
    if not cycles and to_minute(since) >= until:
        return None
    return PrunedFlying(
        counted_from=since, until=max(since, from_minute(until)), minutes=minutes, cycles=cycles
    )


def after_pruning(check: CheckState, gone: Plan, until: int) -> CheckState:
    """The check, with the legs that are `gone` subtracted from its limits."""
    earlier, pruned = check.pruned, newly_pruned(check.request, gone, until)
    request, held = less(check.request, pruned), check.held
    if earlier and pruned:
        totals = {"minutes": earlier.minutes + pruned.minutes, "cycles": earlier.cycles + pruned.cycles}
        pruned = earlier.model_copy(update={**totals, "until": pruned.until})
    held = held and less(held, newly_pruned(held, gone, until))
    return check.model_copy(update={"request": request, "held": held, "pruned": pruned or earlier})

"""The cost of each slot of a check: as a table with bars for a terminal, and as JSON."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import orjson
from rich.console import Console

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_service.text import plural
from tailswap_service.views import words
from tailswap_service.views.cautions import cautions
from tailswap_service.views.printer import Printer
from tailswap_service.views.terminal import print_what_if
from tailswap_service.whatif.starts import Slot, cheapest

BAR_CELLS = 12
_COUNTS = {
    "Cancel": "cancelled",
    "Delay": "delayed",
    "Swap": "swapped",
    "Ferry": "ferries",
    "Tails": "tail_changes",
}
_EIGHTHS = " ▏▎▍▌▋▊▉"


def slots_json(slots: Sequence[Slot]) -> bytes:
    best = cheapest(slots)
    return orjson.dumps([_row(slot, slot is best) for slot in slots], option=orjson.OPT_APPEND_NEWLINE)


def _row(slot: Slot, is_cheapest: bool) -> dict[str, Any]:
    revision = slot.revision
    return {
        "start": minute_text(to_minute(slot.check.start)),
        "end": minute_text(to_minute(slot.check.end)),
        "airport": slot.check.airport,
        "cost": revision and revision.cost.total,
        "lower_bound": revision and revision.cost.lower_bound,
        "out_of_work": revision and revision.search.out_of_work,
        "counts": revision and revision.counts.model_dump(),
        "reason": slot.reason,
        "cheapest": is_cheapest,
        "outcome": orjson.Fragment(slot.outcome.to_bytes()) if is_cheapest else None,
    }


def slots_title(slots: Sequence[Slot]) -> str:
    check = slots[0].check
    return f"Slots for {check.tail}, for {words.duration(to_minute(check.end) - to_minute(check.start))}"


def by_station(slots: Sequence[Slot]) -> dict[str, list[Slot]]:
    return {airport: list(group) for airport, group in groupby(slots, key=lambda slot: slot.check.airport)}


def bar_shares(slots: Sequence[Slot]) -> list[float]:
    """Each slot's bar as a share of the longest. Bars begin at 0, or at the greatest saving."""
    costs = [slot.revision.cost.total if slot.revision else None for slot in slots]
    known = [0.0, *(cost for cost in costs if cost is not None)]
    low, high = min(known), max(known)
    return [0 if cost is None or high == low else (cost - low) / (high - low) for cost in costs]


def print_slots(slots: Sequence[Slot], console: Console | None = None) -> None:
    console = console or Console()
    out, best = Printer(console), cheapest(slots)
    shares = iter(bar_shares(slots))
    for airport, group in by_station(slots).items():
        out.heading(f"{slots_title(slots)} at {airport} ({words.zone()})")
        rows = [_cells(slot, best, _bar(next(shares), console.encoding)) for slot in group]
        out.table(("Start", "Cost", "", "", *_COUNTS), rows, right=("Cost", *_COUNTS))
        out.gap()
        if refused := [slot for slot in group if slot.reason]:
            out.line(f"No plan at {plural(len(refused), 'start')}:", "yellow")
            out.lines(f"  {words.when(slot.check.start)}: {slot.reason}" for slot in refused)
            out.gap()
    if not (best and best.revision):
        return
    out.line("* the cheapest, = as cheap. Counts are legs; Tails are legs that change tail.", "dim")
    if any(any(cautions(slot.revision)) for slot in slots if slot.revision):
        out.line("! has a caution, such as a broken connection, which `tailswap plan` shows.", "dim")
    out.gap()
    place = f"at {best.check.airport} from {words.dated(best.check.start)} {words.zone()}"
    out.heading(f"Cheapest: {place}, cost {words.money(best.revision.cost.total)}", "green")
    print_what_if(best.outcome, best.scenario.plan_name, best.scenario.state.policy, console)


def short_money(amount: float) -> str:
    """For the top of a narrow bar: 950, 4.8k, 26k or 1.2M."""
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if abs(amount) >= 0.9995 * size:
            return f"{amount / size:.{int(abs(amount) < 9.95 * size)}f}{letter}"
    return f"{round(amount)}"


def is_as_cheap(slot: Slot, best: Slot | None) -> bool:
    return bool(
        slot.revision and best and best.revision and slot.revision.cost.total == best.revision.cost.total
    )


def _cells(slot: Slot, best: Slot | None, bar: str) -> list[str]:
    start, revision = words.when(slot.check.start), slot.revision
    if revision is None:
        return [start, "no plan", "", "", *[""] * len(_COUNTS)]
    mark = "*" if slot is best else "=" if is_as_cheap(slot, best) else ""
    mark += "!" if any(cautions(revision)) else ""
    counts = (str(getattr(revision.counts, name) or "") for name in _COUNTS.values())
    return [start, words.money(revision.cost.total), mark, bar, *counts]


def _bar(share: float, encoding: str) -> str:
    if not encoding.startswith("utf"):
        return ("#" * round(share * BAR_CELLS)).ljust(BAR_CELLS)
    cells, eighths = divmod(round(8 * share * BAR_CELLS), 8)
    return ("█" * cells + _EIGHTHS[eighths].strip()).ljust(BAR_CELLS)

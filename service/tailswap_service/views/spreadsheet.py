"""A revision as CSV that is safe to open in a spreadsheet."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from tailswap_schemas.decisions import Revision
from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.revision import Assignment, Option
from tailswap_service.text import FORMULA_STARTS, printable
from tailswap_service.views import words
from tailswap_service.views.cautions import OUT_OF_WORK, connection_text, limit_text, option_text
from tailswap_service.views.changes import ChangedLeg

COLUMNS = (
    *("change", "leg", "flight", "origin", "destination"),
    *(f"{name}_{side}" for side in ("before", "after") for name in Assignment.model_fields),
    *("minutes_later", "replaces"),
)

Cell = str | float


def changes_csv(option: Option) -> bytes:
    """One row for each change."""
    rows: list[Sequence[Cell]] = [COLUMNS]
    for change in option.changes:
        names = (change.kind, change.leg, change.flight, change.origin, change.destination)
        shift = ChangedLeg(change, (change.kind,)).shift if change.before and change.after else ""
        replaces = " ".join(change.replaces or ())
        rows.append([*names, *_assignment(change.before), *_assignment(change.after), shift, replaces])
    return _csv(rows)


def summary_csv(revision: Revision) -> bytes:
    """All of a revision but its changes, one fact to a row. Amounts are not rounded."""
    return _csv([("section", "item", "value", "detail"), *_facts(revision)])


def _facts(revision: Revision) -> Iterator[tuple[str, str, Cell, str]]:
    cost, search = revision.cost, revision.search
    yield "cost", "total", cost.total, ""
    for name, label in words.COST_PARTS.items():
        yield "cost", name, getattr(cost, name), label
    yield "search", "lower_bound", cost.lower_bound, words.bound_scope(revision)
    yield "search", "gap", search.gap, ""
    if search.margin_hours is not None:
        yield "search", "margin_hours", search.margin_hours, ""
    yield "search", "out_of_work", int(search.out_of_work), OUT_OF_WORK if search.out_of_work else ""
    for broken in revision.broken_connections:
        yield (
            "broken_connection",
            f"{broken.inbound} {broken.outbound}",
            broken.passengers,
            connection_text(broken),
        )
    for close in revision.close_limits:
        yield "close_limit", f"{close.check} {close.unit}", close.limit - close.used, limit_text(close)
    for breach in revision.crew_breaches:
        yield "crew_breach", "", "", breach
    for restriction in revision.in_force:
        yield "restriction", restriction.kind, "", str(restriction)
    for number, option in enumerate(revision.alternatives, 1):
        yield "alternative", str(number), option.cost.total, option_text(option)


def _csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    """The byte-order mark makes Excel read it as UTF-8."""
    out = io.StringIO()
    # All text is quoted, so that a spreadsheet that splits on semicolons cannot find a formula mid-cell.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _assignment(flown: Assignment | None) -> tuple[str, ...]:
    if flown is None:
        return ("",) * len(Assignment.model_fields)
    return flown.tail, flown.fleet, *(minute_text(to_minute(t)) for t in (flown.departure, flown.arrival))


def _as_text(text: str) -> str:
    text = printable(text)
    # Spreadsheets in East Asian locales also run a cell that begins with a full-width = or +.
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(FORMULA_STARTS)
    return f"'{text}" if is_formula else text

"""What a replay found, for a terminal."""

from tailswap_service.audit.counterfactual import Comparison, Result
from tailswap_service.audit.examine import Findings
from tailswap_service.audit.history import Episode
from tailswap_service.core.status import CurrentPlan
from tailswap_service.text import plural
from tailswap_service.views import words
from tailswap_service.views.changes import changed_legs
from tailswap_service.views.printer import Printer


def print_findings(found: Findings) -> None:
    out = Printer()
    out.heading(f"The log of {found.airline} holds", "green")
    if found.trusted:
        out.line(
            f"It begins after entry {found.trusted:,}, whose state is taken on trust; archives hold the rest"
        )
    out.line(f"{plural(found.entries - found.trusted, 'input')}, each chained to its outcome")
    if found.lost or found.passed_over:
        out.line(f"Accepted: {plural(found.lost, 'input')} lost, {found.passed_over:,} never answered", "red")
    out.line(f"{plural(found.revisions, 'revision')} validated and costed again")
    if found.pending:
        out.line(f"{plural(found.pending, 'input')} not yet answered")
    out.lines(f"Entry {stream_id} was ended by a crash or the time limit" for stream_id in found.gave_up)
    out.lines(f"Decided by {versions}" for versions in found.versions)
    out.line(f"Final hash {found.hash}", "bold")
    if found.differences is not None:
        out.gap()
        count = plural(len(found.differences), "difference")
        out.heading(f"Solved again: {count}", "red" if found.differences else "green")
        out.lines(f"Entry {difference.stream_id}: {difference.text}" for difference in found.differences)
    if found.plan:
        _plan(out, found.plan)
    for episode in found.history or ():
        _episode(out, episode)
    if found.what_if is not None:
        _what_if(out, found.what_if)


def _plan(out: Printer, plan: CurrentPlan) -> None:
    out.gap()
    out.heading(f"The plan after entry {plan.stream_id}, at revision {plan.revision}")
    out.lines(f"Check {words.check_text(check)}" for check in plan.checks)
    # Plain lines, as a table of ten thousand rows takes rich many seconds to lay out.
    for rotation in plan.rotations:
        out.heading(rotation.tail)
        out.lines(
            f"{words.span(leg.departure, leg.arrival)}  {leg.origin}-{leg.destination}  {leg.leg}"
            + ("" if leg.kind == "planned" else f" ({leg.kind})")
            for leg in rotation.legs
        )


def _episode(out: Printer, episode: Episode) -> None:
    out.gap()
    if episode.revision is None:
        out.heading("Schedule published")
    else:
        by = f", verdict by {episode.by}" if episode.by else ""
        by = by or (" with no verdict needed" if episode.fate == "committed" else "")
        out.heading(f"Revision {episode.revision}: {episode.fate}{by}")
    time = f" at {episode.time.isoformat()}" if episode.time else ""
    out.line(f"After {episode.cause}{time} (entry {episode.stream_id})", "dim")
    out.lines(filter(None, (episode.note, *episode.reasons)))
    out.lines(f"Gives up check {words.check_text(check)}" for check in episode.released)
    out.lines(f"Check {words.check_text(check)}" for check in episode.checks)
    out.lines(
        f"{leg.change.leg} {leg.route} {words.when(leg.flown.departure)}: {leg.label}, {leg.detail}"
        for leg in changed_legs(episode.changes)
    )


def _what_if(out: Printer, rows: tuple[Comparison, ...]) -> None:
    def cell(result: Result | None) -> str:
        if result is None or result.cost is None:
            return result.type.partition(".")[2].replace("published", "proposed") if result else "left out"
        return words.money(result.cost)

    def total(results: list[Result | None]) -> str:
        return words.money(sum(result.cost or 0 for result in results if result))

    out.gap()
    out.heading("Under the other policy, with each revision committed at once")
    body = [(row.input, cell(row.recorded), cell(row.what_if), _detail(row.what_if)) for row in rows]
    totals = total([row.recorded for row in rows]), total([row.what_if for row in rows])
    out.table(
        ("Input", "Recorded", "What if", "Changes then"),
        [*body, ("Total committed", *totals, "")],
        right=("Recorded", "What if"),
    )


def _detail(result: Result | None) -> str:
    if result and result.counts:
        return words.changes_text(result.counts, bool(result.cost))
    return (result and result.reason) or ""

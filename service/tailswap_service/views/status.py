"""An airline's present, checks, waiting proposal and restrictions, for a terminal."""

from tailswap_schemas.decisions import CheckState
from tailswap_schemas.restrictions import Restriction
from tailswap_service.core.status import Status
from tailswap_service.text import plural
from tailswap_service.views import words
from tailswap_service.views.printer import Printer


def print_status(now: Status, unanswered: int) -> None:
    out = Printer()
    sizes = f"{plural(now.tails, 'tail')}, {plural(now.legs, 'leg')}"
    revision = f"revision {now.revision} committed" if now.revision else "as published"
    out.heading(f"{now.airline}: {sizes}, {revision}" if now.tails else f"{now.airline}: no schedule yet")
    out.line(f"{plural(now.entries, 'event')} answered, up to stream id {now.stream_id}")
    if now.present:
        basis = "live" if now.live else "by the events' own times"
        out.line(f"The present is {words.dated(now.present)} {words.zone()}, {basis}")
    if unanswered > 0:
        out.line(f"{plural(unanswered, 'event')} not answered yet", "yellow")
    if now.waiting:
        changes = words.changes_text(now.waiting.counts, bool(now.waiting.changes))
        cost = words.money(now.waiting.cost.total)
        out.line(
            f"Revision {now.waiting.revision} waits for a crew verdict: {changes}; cost {cost}", "yellow"
        )
    else:
        out.line("No proposal is waiting")
    out.line(plural(len(now.open_checks), "open check") if now.open_checks else "No check is open")
    out.lines(f"{check.check}: {check.reason}" for check in now.open_checks if check.reason)
    # The schedule's own checks, and those that are over, are only counted.
    listed = [
        check for check in now.checks if check in now.open_checks or _is_announced_and_ahead(check, now)
    ]
    out.table(("Check", "Status", "Tail", "Airport", "When"), [_row(check) for check in listed])
    if others := len(now.checks) - len(listed):
        out.line(f"and {plural(others, 'standing or past check')}; --json lists them", "dim")
    if now.restrictions:
        out.line(f"{plural(len(now.restrictions), 'restriction')} in force, which `tailswap lift` ends:")
        out.lines(map(_restriction, now.restrictions))
    out.gap()


def _restriction(rule: Restriction) -> str:
    return f"  {rule}" + (f", until {words.when(rule.until)} {words.zone()}" if rule.until else "")


def _is_announced_and_ahead(check: CheckState, now: Status) -> bool:
    return check.as_of is not None and (
        now.present is None or (check.held or check.request).end > now.present
    )


def _row(check: CheckState) -> tuple[str, ...]:
    slot = check.held if check.held and check.status == "committed" else check.request
    state = check.status + (" (cancelling)" if check.cancelled else "")
    return check.check, state, slot.tail, slot.airport, words.span(slot.start, slot.end)

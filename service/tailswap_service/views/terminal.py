"""Outcomes for a person at a terminal: what changed, why, and at what cost."""

from rich.console import Console

from tailswap_schemas.decisions import AcceptedSchedule, Commitment, Decision, Failure, Publication, Revision
from tailswap_schemas.outcomes import EventIgnored, Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.revision import Option
from tailswap_service.text import plural
from tailswap_service.views import words
from tailswap_service.views.cautions import cautions, option_text
from tailswap_service.views.changes import changed_legs, handovers
from tailswap_service.views.printer import Printer

HANDOVERS_SHOWN = 12
REASONS_SHOWN = 10
RESTRICTIONS_SHOWN = 4


def print_outcome(outcome: Outcome, console: Console | None = None) -> None:
    out, data = Printer(console), outcome.data
    if isinstance(data, Decision) and data.verdict:
        _verdict(out, data)
    if isinstance(data, Revision):
        _revision(out, data, outcome.airline)
    elif isinstance(data, Commitment):
        out.heading(f"Revision {data.revision} committed", "green")
        out.lines(f"Check {words.check_text(check)}" for check in data.checks)
    elif isinstance(data, Failure):
        out.heading("No revision: the plan stays as it was", "red")
        out.line(data.reason)
    elif isinstance(data, AcceptedSchedule) and data.checkpoint:
        out.heading(f"Checkpoint for {outcome.airline}: nothing changes", "green")
        out.line(
            f"It restates the plan: the {plural(data.checkpoint.entries, 'event')} so far can be archived"
        )
        return
    elif isinstance(data, AcceptedSchedule):
        out.heading(f"Schedule accepted for {outcome.airline}", "green")
        _publication(out, data.publication)
    elif isinstance(data, Policy):
        out.heading(f"Policy accepted for {outcome.airline}", "green")
        out.line(_policy_text(data))
    else:
        event = f"Event {outcome.causationid}" if outcome.causationid else f"Entry {outcome.streamid}"
        ignored = isinstance(outcome, EventIgnored)
        out.heading(f"{event} {'ignored' if ignored else 'rejected'}", "yellow" if ignored else "red")
        out.line(data.reason)
    if isinstance(data, Decision):
        _unplanned_checks(out, data)


def print_what_if(outcome: Outcome, plan_name: str, policy: Policy, console: Console | None = None) -> None:
    """The outcome of an event that was only tried, on the plan of that name."""
    out, data = Printer(console), outcome.data
    out.heading(f"What-if on {plan_name}: nothing is stored", "cyan")
    if not isinstance(data, Revision):
        print_outcome(outcome, console)
        return
    _plan(out, data, policy)
    if data.supersedes is not None:
        out.line(f"It would replace proposal {data.supersedes}, and its cost includes that one's checks")


def _revision(out: Printer, revision: Revision, airline: str) -> None:
    if revision.status == "proposed":
        out.heading(f"Revision {revision.revision} proposed: awaiting the crew verdict", "yellow")
    else:
        out.heading(f"Revision {revision.revision} committed", "green")
    _plan(out, revision, revision.publication.policy if revision.publication else None)
    if revision.alternatives:
        out.line(f"To take one: {words.choose_command(airline, revision.revision)}", "dim")


def _plan(out: Printer, revision: Revision, policy: Policy | None) -> None:
    out.lines(words.causes(revision))
    if revision.publication:
        _publication(out, revision.publication)
    if revision.in_force:
        rest = len(revision.in_force) - RESTRICTIONS_SHOWN
        shown = "; ".join(map(words.restriction_text, revision.in_force[:RESTRICTIONS_SHOWN]))
        out.line(f"Restrictions in force: {shown}" + (f"; and {rest:,} more" if rest > 0 else ""))
    if revision.changes:
        out.line(words.window_text(revision, policy))
        out.line(f"Changes: {words.changes_text(revision.counts, changed=True)}", "bold")
        out.line(f"Cost {words.money(revision.cost.total)}: {words.bound_text(revision)}", "bold")
        if parts := words.cost_parts(revision.cost):
            out.line("Made of: " + "; ".join(f"{label} {words.money(amount)}" for label, amount in parts))
        if scope := words.bound_scope(revision):
            out.line(scope, "dim")
    else:
        out.line("No changes are needed. Cost 0")
    for caution in cautions(revision):
        out.line(caution.summary, "yellow")
        out.lines((f"  {detail}" for detail in caution.details), REASONS_SHOWN)
    _changes(out, revision)
    options = [revision, *revision.alternatives] if revision.alternatives else []
    out.table(
        ("Plan", "Cost", "Changes"),
        [
            (
                f"alternative {number}" if number else "this plan",
                words.money(option.cost.total),
                option_text(option),
            )
            for number, option in enumerate(options)
        ],
        right=("Cost",),
    )


def _changes(out: Printer, option: Option) -> None:
    legs = changed_legs(option.changes)
    out.table(
        ("Flight", f"Departure ({words.zone()})", "Change"),
        [
            (
                f"{leg.change.flight} {leg.route}",
                words.when(leg.flown.departure),
                f"{leg.label}: {leg.detail}",
            )
            for leg in legs
            if not leg.only_moves
        ],
    )
    moved = handovers(legs)
    out.table(
        ("Tail", "Takes from", "Legs", "First", f"Departure ({words.zone()})"),
        [
            (
                each.taker,
                each.giver,
                str(len(each.legs)),
                f"{each.legs[0].change.flight} {each.legs[0].route}",
                words.when(each.first),
            )
            for each in moved[:HANDOVERS_SHOWN]
        ],
        right=("Legs",),
    )
    if rest := moved[HANDOVERS_SHOWN:]:
        count = plural(sum(len(each.legs) for each in rest), "later leg")
        out.line(f"and {count} between other pairs of tails; `tailswap report` lists them all", "dim")


def _verdict(out: Printer, data: Decision) -> None:
    assert data.verdict
    verb, colour = ("accepted", "green") if data.verdict.accepted else ("rejected", "red")
    out.heading(f"Revision {data.verdict.revision} {verb} by {data.verdict.by}", colour)
    out.lines(data.verdict.reasons, REASONS_SHOWN)
    out.lines((f"Restriction: {words.restriction_text(each)}" for each in data.verdict.given), REASONS_SHOWN)
    out.gap()


def _publication(out: Printer, publication: Publication) -> None:
    schedule = publication.schedule
    standing = f", {plural(len(schedule.checks), 'standing check')}" if schedule.checks else ""
    out.line(words.size_text(schedule) + standing)
    if publication.effective_from:
        out.line(f"Rolled forward from {words.when(publication.effective_from)} {words.zone()}")
    out.line(_policy_text(publication.policy))
    out.lines((f"Check {name} is dropped" for name in publication.dropped), REASONS_SHOWN)
    out.lines(publication.notes)


def _policy_text(policy: Policy) -> str:
    changed = policy.model_dump(mode="json", exclude_defaults=True)
    if policy.max_margin_hours == policy.margin_hours and "margin_hours" in changed:
        changed.pop("max_margin_hours", None)  # implied by margin_hours
    if policy.crew_limits:
        changed["crew_limits"] = policy.crew_limits.name
    return "Policy: " + (", ".join(f"{key} = {value}" for key, value in changed.items()) or "the defaults")


def _unplanned_checks(out: Printer, data: Decision) -> None:
    if data.supersedes is not None and not data.verdict:
        out.line(f"Proposal {data.supersedes} is superseded")
    for check in () if isinstance(data, Revision) else data.check_states:
        noted = isinstance(data, AcceptedSchedule) and any(
            str(check.reason) in n for n in data.publication.notes
        )
        if check.status in ("open", "failed") and not noted:
            known = not check.reason or check.reason in getattr(data, "reason", "")
            status = "stays open" if check.status == "open" else "is not planned"
            out.line(f"Check {check.check} {status}" + ("" if known else f": {check.reason}"), "yellow")

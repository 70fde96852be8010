"""The phrases that the terminal and the pages share. Times are in the zone that `clock` shows."""

from datetime import datetime
from math import floor

from tailswap_schemas.decisions import Revision
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Cost, Counts, Proposal
from tailswap_schemas.tables import CheckRow, Schedule, TailBanRow
from tailswap_service.text import plural
from tailswap_service.views.clock import local, shown_zone

COST_PARTS = {
    "fares_lost": "fares lost",
    "stranded_passengers": "stranded passengers",
    "cancellations": "cancellations",
    "delays": "delays",
    "swaps": "fleet swaps",
    "ferries": "ferries",
    "operating": "operating cost",
    "missed_connections": "missed connections",
    "tail_changes": "tail changes",
}


def zone() -> str:
    """The words that follow a time, such as "UTC" or "TPE time"."""
    return shown_zone().label


def time_of_day(moment: datetime) -> str:
    """In the hour that comes twice as the clocks go back, the offset tells the two apart."""
    shown = local(moment)
    comes_twice = shown.replace(fold=0).utcoffset() != shown.replace(fold=1).utcoffset()
    return f"{shown:%H:%M (%z)}" if comes_twice else f"{shown:%H:%M}"


def when(moment: datetime) -> str:
    return f"{local(moment):%a %d %b} {time_of_day(moment)}"


def dated(moment: datetime) -> str:
    return f"{local(moment):%a %d %b %Y} {time_of_day(moment)}"


def span(start: datetime, end: datetime) -> str:
    return f"{dated(start)} to {when(end)} {zone()}"


def duration(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return f"{hours:,} h {rest:02} min" if hours and rest else f"{hours:,} h" if hours else f"{rest} min"


def money(amount: float) -> str:
    """In whole units. An amount under 1 keeps its cents, so that it does not read as free."""
    return f"{amount:.2f}" if 0.005 <= abs(amount) < 1 else f"{round(amount):,}"


def size_text(schedule: Schedule) -> str:
    sizes = {"leg": schedule.flights, "tail": schedule.aircraft, "fleet": schedule.fleets}
    return ", ".join(plural(len(rows), noun) for noun, rows in sizes.items())


def check_text(check: CheckRow) -> str:
    place = check.airport + (f", ending at {check.end_airport}" if check.end_airport else "")
    limits = f"; before it, {text}" if (text := limits_text(check)) else ""
    return f"{check.check}: {check.tail} at {place}, {span(check.start, check.end)}{limits}"


def limits_text(check: CheckRow) -> str:
    """What the tail may still fly before the check, as in "at most 17 h and 6 legs"; empty if no limit."""
    limits = [] if check.minutes_left is None else [duration(check.minutes_left)]
    limits += [] if check.cycles_left is None else [plural(check.cycles_left, "leg")]
    since = f" from {when(check.counted_from)}" if check.counted_from else ""
    return f"at most {' and '.join(limits)}{since}" if limits else ""


def banned_legs(ban: TailBanRow) -> str:
    """As in "TPE-HKG", or "any leg to HKG until Wed 03 Mar 04:00"."""
    ends = [
        f"{word} {airport}" for word, airport in (("from", ban.origin), ("to", ban.destination)) if airport
    ]
    route = [f"{ban.origin}-{ban.destination}"] if len(ends) == 2 else ["any leg", *ends]
    period = [f"{word} {when(time)}" for word, time in (("starting", ban.start), ("until", ban.end)) if time]
    return " ".join(route + period)


def counts_text(counts: Counts) -> str:
    phrases = (
        (counts.cancelled, "cancellation", None),
        (counts.reinstated, "reinstatement", None),
        (counts.delayed, "delay", None),
        (counts.swapped, "fleet swap", None),
        (counts.modified, "flight with changed stops", "flights with changed stops"),
        (counts.nonstops, "non-stop", None),
        (counts.ferries, "ferry", "ferries"),
        (counts.withdrawn, "added leg withdrawn", "added legs withdrawn"),
        (counts.tail_changes, "leg on another tail", "legs on other tails"),
    )
    return ", ".join(plural(*phrase) for phrase in phrases if phrase[0])


def changes_text(counts: Counts, changed: bool) -> str:
    # No count includes a delay that is taken back, or a ferry that is moved.
    return counts_text(counts) or ("earlier changes adjusted" if changed else "no changes")


def cost_parts(cost: Cost) -> list[tuple[str, float]]:
    """The parts that are not zero, rounded so that they add up to the rounded total."""
    exact = {label: getattr(cost, name) for name, label in COST_PARTS.items() if getattr(cost, name)}
    rounded = {label: floor(amount) for label, amount in exact.items()}
    by_remainder = sorted(exact, key=lambda label: rounded[label] - exact[label])
    for label in by_remainder[: round(cost.total) - sum(rounded.values())]:
        rounded[label] += 1
    return [(label, amount or exact[label]) for label, amount in rounded.items()]


def bound_text(proposal: Proposal) -> str:
    """How far from the cheapest the plan can be, among the plans that `bound_scope` names."""
    cost = proposal.cost
    if cost.lower_bound >= cost.total:
        return "no option on offer is cheaper"
    gap = f" (a gap of {proposal.search.gap:.1%})" if proposal.search.gap >= 0.0005 else ""
    return f"no option on offer costs less than {money(floor(cost.lower_bound))}{gap}"


def bound_scope(proposal: Proposal) -> str:
    covers = proposal.search.bound_covers
    return f"The bound covers {covers}" if covers else ""


def window_text(proposal: Proposal, policy: Policy | None = None) -> str:
    """With the policy, it can tell that the margin grew."""
    text, margin = f"Window {span(proposal.window.start, proposal.window.end)}", proposal.search.margin_hours
    if margin is None or (policy and margin <= policy.margin_hours):
        return text
    if policy:
        return f"{text}; its margin grew from {policy.margin_hours:g} to {margin:g} hours to find this plan"
    return f"{text}, with a margin of {margin:g} hours"


def causes(revision: Revision) -> list[str]:
    """Why a revision was made."""
    placed = {check.check: check for check in revision.checks}
    asked = {check.check: check for check in revision.requested}
    found = ["A new schedule is in force"] if revision.publication else []
    for name, check in placed.items():
        moved = name in asked and asked[name].start != check.start
        found.append(f"Check {check_text(check)}" + (" (start chosen within its range)" if moved else ""))
    for check in revision.released:
        found.append(f"{'Was' if check.check in placed else 'Cancelled'} {check_text(check)}")
    unmet = [
        f"Not covered: check {each.check}: {each.reason}" for each in revision.check_states if each.reason
    ]
    rejected = revision.verdict if revision.verdict and not revision.verdict.accepted else None
    signed = revision.verdict or revision.choice or revision.lift or revision.correction
    if revision.note and not rejected and (signed or not unmet):
        return [*found, revision.note, *unmet]
    # Here the note would repeat the rejection's reasons or those of the unmet checks, so it is restated.
    found += [f"Follows the rejection of revision {rejected.revision}"] if rejected else []
    if revision.undoes:
        legs = ", ".join(revision.undoes[:5]) + ", and more" * (len(revision.undoes) > 5)
        found.append(f"This changes what an earlier revision agreed for {legs}")
    return found + unmet


def restriction_text(restriction: Restriction) -> str:
    return f"{restriction} until {when(restriction.until)}" if restriction.until else str(restriction)


def choose_command(airline: str, revision: int, alternative: int | str = "N") -> str:
    return f"tailswap choose {alternative} --revision {revision} --airline {airline}"

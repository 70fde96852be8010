"""A revised plan in its published form: rotations, changes and counts."""

from collections.abc import Iterator, Sequence

from tailswap_schemas.fields import from_minute
from tailswap_schemas.revision import Assignment, Change, ChangeKind, Cost, Counts, Option, Rotation
from tailswap_solver.airline import Airline
from tailswap_solver.domain.plan_index import Flown, flown_by
from tailswap_solver.plan import NEVER, Check, Leg, Line, Plan, Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.revised import Revised

# Tie-breaks and rounding each move a figure by a few cents. A bound this near the cost is stated as the cost.
ROUNDING = 0.1


def describe(problem: Problem, plan: Plan, placed: Sequence[Check], lower_bound: float | None) -> Option:
    """Without a bound, the plan was the only one on offer."""
    rules, revised = Rules(problem), Revised(problem, plan, Span(-NEVER, NEVER), placed)
    tails = [tail for tail in revised.tails if plan[tail] != problem.plan[tail]]
    changes = _changes(problem.airline, problem.plan, plan, tails)
    rounded = {name: _cents(part) for name, part in rules.cost(revised)._asdict().items()}
    total = _cents(sum(rounded.values()))
    bound = total if lower_bound is None or abs(lower_bound - total) < ROUNDING else _cents(lower_bound)
    remarks = {name: value for rule in rules for name, value in rule.remarks(revised).items()}
    missed = sum(each.passengers for each in remarks.get("broken_connections", ()))
    return Option(
        rotations=tuple(_rotation(tail, problem.plan[tail], plan[tail]) for tail in tails),
        changes=changes,
        counts=_counts(changes, _modified_flights(problem.airline, problem.plan, plan, tails), missed),
        cost=Cost(total=total, lower_bound=bound, **rounded),
        checks=tuple(check.to_row() for check in placed),
        **remarks,
    )


def _cents(amount: float) -> float:
    return round(float(amount), 2) + 0.0  # never a negative zero


def _rotation(tail: str, old: Line, new: Line) -> Rotation:
    """The stretch between the legs that the two lines begin and end with alike."""
    shorter = min(len(old), len(new))
    head = next((index for index in range(shorter) if old[index] != new[index]), shorter)
    rest = next(
        (index for index in range(shorter - head) if old[-1 - index] != new[-1 - index]), shorter - head
    )
    gone, come = old[head : len(old) - rest], new[head : len(new) - rest]
    return Rotation(
        tail=tail,
        start=from_minute(min(leg.departure for leg in gone + come)),
        end=from_minute(new[-rest].departure) if rest else None,
        legs=tuple(leg.to_row() for leg in come),
    )


def _changes(airline: Airline, before: Plan, after: Plan, tails: list[str]) -> tuple[Change, ...]:
    old, new = flown_by(before, tails), flown_by(after, tails)

    def assignment(flown: Flown | None) -> Assignment | None:
        if not flown:
            return None
        leg, tail = flown
        departure, arrival = from_minute(leg.departure), from_minute(leg.arrival)
        return Assignment(tail=tail, fleet=airline.fleet_of[tail].name, departure=departure, arrival=arrival)

    legs = [leg for name, (leg, _) in (new | old).items() if old.get(name) != new.get(name)]
    return tuple(
        Change(
            kind=kind,
            leg=leg.id,
            flight=leg.flight,
            origin=leg.origin,
            destination=leg.destination,
            before=assignment(old.get(leg.id)),
            after=assignment(new.get(leg.id)),
            replaces=(leg.replaces[0], leg.replaces[1]) if leg.replaces else None,
        )
        for leg in sorted(legs, key=lambda leg: (leg.departure, leg.id))
        for kind in _kinds(airline, leg, old.get(leg.id), new.get(leg.id))
    )


def _kinds(airline: Airline, leg: Leg, old: Flown | None, new: Flown | None) -> Iterator[ChangeKind]:
    if leg.kind != "planned":
        yield leg.kind
    elif not new:
        yield "cancellation"
    else:
        if not old:
            yield "reinstatement"
        was, tail = old or (airline.legs[leg.id], airline.flight_of[leg.id].tail)
        if new[0].departure != was.departure:
            yield "delay"
        if airline.fleet_of[new[1]] is not airline.fleet_of[tail]:
            yield "fleet_swap"
        elif old and new[1] != tail:
            yield "tail_change"


def _modified_flights(airline: Airline, before: Plan, after: Plan, tails: list[str]) -> int:
    """Flights with stops that are newly flown in part, by several tails or non-stop."""

    def broken(plan: Plan) -> set[str]:
        return {
            flight.legs[0].id
            for tail in tails
            for trip in airline.trips(tail, plan[tail])
            if trip.legs[0].kind != "ferry"
            and len((flight := airline.flight_of[trip.legs[0].serves[0]]).legs) > len(trip.legs)
        }

    return len(broken(after) - broken(before))


def _counts(changes: tuple[Change, ...], modified: int, missed_connections: int) -> Counts:
    def of(*kinds: ChangeKind) -> list[Change]:
        return [change for change in changes if change.kind in kinds]

    return Counts(
        cancelled=len(of("cancellation")),
        reinstated=len(of("reinstatement")),
        delayed=sum(
            not (c.before and c.after and c.after.departure < c.before.departure) for c in of("delay")
        ),
        swapped=len(of("fleet_swap")),
        modified=modified,
        missed_connections=missed_connections,
        nonstops=sum(change.before is None for change in of("nonstop")),
        ferries=sum(change.before is None for change in of("ferry")),
        withdrawn=sum(change.after is None for change in of("ferry", "nonstop")),
        tail_changes=len(of("tail_change", "fleet_swap")),
    )

"""What a planner should know of a plan before taking it, beyond its changes and its cost."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from tailswap_schemas.revision import BrokenConnection, CloseLimit, Option, Proposal
from tailswap_service.text import plural
from tailswap_service.views import words

OUT_OF_WORK = (
    "The work allowed ran out, so a cheaper plan may exist. Raise `effort` in the policy to search on"
)


class Caution(NamedTuple):
    kind: Literal["crew_breach", "broken_connection", "close_limit", "out_of_work"]
    summary: str
    details: tuple[str, ...] = ()


def cautions(option: Option) -> Iterator[Caution]:
    """The gravest first."""
    if breaches := option.crew_breaches:
        summary = f"No plan was found that the crews can fly. This one has {_breaches(option)}"
        yield Caution("crew_breach", summary, breaches)
    if broken := option.broken_connections:
        passengers = plural(sum(each.passengers for each in broken), "passenger")
        details = tuple(map(connection_text, sorted(broken, key=lambda each: -each.passengers)))
        yield Caution(
            "broken_connection", f"Breaks {plural(len(broken), 'connection')}, of {passengers}", details
        )
    if close := option.close_limits:
        summary = f"Comes close to {plural(len(close), 'limit')} on flying before a check"
        yield Caution("close_limit", summary, tuple(map(limit_text, close)))
    if isinstance(option, Proposal) and option.search.out_of_work:
        yield Caution("out_of_work", OUT_OF_WORK)


def option_text(option: Option) -> str:
    """A plan in one line, to tell it from its alternatives."""
    parts = [words.changes_text(option.counts, bool(option.changes))]
    parts += (
        [plural(len(option.broken_connections), "broken connection")] if option.broken_connections else []
    )
    parts += [_breaches(option)] if option.crew_breaches else []
    return ", ".join(parts)


def _breaches(option: Option) -> str:
    return plural(len(option.crew_breaches), "crew breach", "crew breaches")


def connection_text(broken: BrokenConnection) -> str:
    left = f"{broken.minutes} min to change"
    if broken.minutes < 0:
        left = f"it leaves {-broken.minutes} min before they land"
    return (
        f"{plural(broken.passengers, 'passenger')} from {broken.inbound} to {broken.outbound}: "
        f"{left}, and {broken.minutes_needed} min are needed"
    )


def limit_text(close: CloseLimit) -> str:
    def amount(number: int) -> str:
        return words.duration(number) if close.unit == "minutes" else plural(number, "leg")

    return (
        f"{close.tail} flies {amount(close.used)} of the {amount(close.limit)} left before check "
        f"{close.check}; it was {amount(close.used_before)}"
    )

"""Duty and rest limits, read from a table that an airline can replace. Durations are minutes."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field, PlainSerializer, WithJsonSchema

from tailswap_schemas.fields import Name, Record

__all__ = [
    "BUILT_IN",
    "DEFAULT_RULES",
    "CrewLimits",
    "Duration",
    "TimeOfDay",
    "built_in_limits",
    "hours_text",
]

BUILT_IN = ("faa", "easa")
DEFAULT_RULES = "faa"


def _minutes(text: object) -> int:
    match = re.fullmatch(r"(\d{1,3}):([0-5]\d)", text) if isinstance(text, str) else None
    if not match:
        raise ValueError('expected hours and minutes in quotes, such as "10:30"')
    return int(match[1]) * 60 + int(match[2])


def hours_text(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02}"


_AS_TEXT = WithJsonSchema({"type": "string", "pattern": r"^\d{1,3}:[0-5]\d$"})
Duration = Annotated[int, BeforeValidator(_minutes), PlainSerializer(hours_text), _AS_TEXT]
TimeOfDay = Annotated[
    int, Field(lt=24 * 60), BeforeValidator(_minutes), PlainSerializer(hours_text), _AS_TEXT
]


class CrewLimits(Record):
    """A table of limits. Durations are written as "10:30", and held as minutes."""

    model_config = ConfigDict(extra="forbid")

    version: Literal[1] = 1
    name: Name
    rest_at_base: Duration
    rest_away: Duration
    rest_covers_previous_duty: bool = False
    report_before_departure: Duration
    shortest_connection: Duration
    longest_sit: Duration
    longest_duty: dict[TimeOfDay, Annotated[tuple[Duration, ...], Field(min_length=1)]] = Field(min_length=1)

    def duty_limit(self, local_report: int, legs: int) -> int:
        """For a duty that starts so many minutes after local midnight. The day's last band runs on."""
        begun = [start for start in self.longest_duty if start <= local_report]
        by_legs = self.longest_duty[max(begun or self.longest_duty)]
        return by_legs[min(legs, len(by_legs)) - 1]

    def rest_needed(self, previous_duty: int, at_base: bool) -> int:
        least = self.rest_at_base if at_base else self.rest_away
        return max(least, previous_duty) if self.rest_covers_previous_duty else least


@cache
def built_in_limits(name: str) -> CrewLimits:
    """One of the tables named in `BUILT_IN`."""
    text = (files(__package__) / f"{name}.toml").read_text(encoding="utf-8")
    return CrewLimits.model_validate(tomllib.loads(text))

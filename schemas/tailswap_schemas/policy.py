"""What a revision may do, and what each change costs."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from tailswap_schemas.crew.limits import BUILT_IN, DEFAULT_RULES, CrewLimits, built_in_limits
from tailswap_schemas.fields import Method, Money, Name, Record
from tailswap_schemas.limits import MAX_ALTERNATIVES

__all__ = ["Delay", "Method", "Policy", "Strategy"]

Strategy = Literal["swap", "delay", "modify", "ferry"]
Delay = Annotated[int, Field(ge=1, le=24 * 60)]


class Policy(Record):
    model_config = ConfigDict(extra="forbid")

    strategies: tuple[Strategy, ...] = ("swap", "delay", "modify", "ferry")
    delay_minutes: tuple[Delay, ...] = Field((15, 30, 60), max_length=24)
    margin_hours: float = Field(12, ge=0, le=14 * 24)
    max_margin_hours: float = Field(
        48,
        ge=0,
        le=14 * 24,
        description="The margin may grow to this where a plan would ferry or cancel, or none is found. "
        "A policy that gives margin_hours and not this keeps its margin.",
    )
    count_savings: bool = False
    method: Method = "exact"
    approval: Literal["auto", "crew"] = "auto"

    cancel_cost: Money = 2000
    stranded_passenger_cost: Money = 100
    delay_cost: Money = 100
    delay_cost_per_passenger_minute: Money = 0.5
    swap_cost: Money = 300
    ferry_cost: Money = 1000
    missed_connection_cost: Money = 200
    tail_change_cost: Money = 0

    respect_crews: bool = Field(False, description="Keep to the crews table from the first proposal.")
    crew_limits: CrewLimits | None = Field(
        None, description="The duty and rest limits for respect_crews: a table, or faa (the default) or easa."
    )
    effort: float = Field(
        1, ge=0.01, le=1000, description="The work allowed for one event, as a multiple of the usual."
    )

    two_stage: bool = Field(False, description="Fix each checked tail's route by shortest path first.")
    alternatives: int = Field(1, ge=1, le=MAX_ALTERNATIVES, description="Plans to offer, the best included.")
    max_crew_rounds: int = Field(5, ge=1, le=50, description="Proposals made before giving up.")
    delayable_flights: tuple[Name, ...] | None = Field(
        None, description="Flight numbers or leg ids that may be delayed; all if absent."
    )
    modifiable_flights: tuple[Name, ...] | None = Field(
        None, description="Flight numbers or leg ids whose stops may be changed; all if absent."
    )
    stand_ins: dict[Name, tuple[Name, ...]] | None = Field(
        None, description="For each fleet, the fleets that may fly its legs; its swap group if absent."
    )
    ferry_pairs: tuple[tuple[Name, Name], ...] | None = Field(
        None, description="The (origin, destination) pairs open to idle ferries; all if absent."
    )
    ferry_grid_hours: int | None = Field(
        None, ge=1, le=7 * 24, description="Offer idle ferries only this often; at any minute if absent."
    )

    @model_validator(mode="before")
    @classmethod
    def _with_implied_keys(cls, given: Any) -> Any:
        return _completed(given) if isinstance(given, Mapping) else given

    @field_validator("crew_limits", mode="before", json_schema_input_type=CrewLimits | str | None)
    @classmethod
    def _table_of_that_name(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if value.lower() not in BUILT_IN:
            raise ValueError(f"expected {' or '.join(BUILT_IN)}, or a table of limits")
        return built_in_limits(value.lower())

    @model_validator(mode="after")
    def _margin_can_only_grow(self) -> Self:
        if self.max_margin_hours < self.margin_hours:
            raise ValueError(
                f"max_margin_hours ({self.max_margin_hours:g}) is less than margin_hours "
                f"({self.margin_hours:g}); give margin_hours too, no greater"
            )
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As when a policy is read, a new `margin_hours` is also the greatest margin unless one is given."""
        return super().model_copy(update=_completed(update or {}, self.crew_limits), deep=deep)


def _completed(given: Mapping[str, Any], crew_limits: CrewLimits | None = None) -> dict[str, Any]:
    """Writes out the keys that others imply, so that the log holds all that a replay needs."""
    keys = dict(given)
    if "margin_hours" in keys:
        keys.setdefault("max_margin_hours", keys["margin_hours"])
    if keys.get("respect_crews") and keys.get("crew_limits") is None:
        keys["crew_limits"] = crew_limits or built_in_limits(DEFAULT_RULES)
    return keys

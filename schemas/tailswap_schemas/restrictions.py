"""What crew scheduling or a planner may forbid a revision to do."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tailswap_schemas.fields import Moment, Name, Record

__all__ = ["Restriction"]


class Restriction(Record):
    """`no_ferry` names an `origin` and a `destination`, `lock_tail` a `tail`, and the rest a published `leg`.

    The two locks refer to the committed plan. Under `lock_leg`, the tail that flies the leg there still
    flies it, though perhaps later. Under `lock_tail`, none of that tail's legs changes, and it gets no other.
    """

    kind: Literal["no_delay", "no_refleet", "no_cancel", "no_ferry", "lock_leg", "lock_tail"]
    leg: Name | None = None
    origin: Name | None = None
    destination: Name | None = None
    tail: Name | None = None
    until: Moment | None = Field(
        None,
        description="When it ends by itself. Without this it lasts until its leg has left or it is lifted.",
    )

    @property
    def is_lock(self) -> bool:
        return self.kind in ("lock_leg", "lock_tail")

    @model_validator(mode="after")
    def _names_its_subject(self) -> Self:
        if self.kind == "no_ferry":
            if not (self.origin and self.destination):
                raise ValueError("no_ferry needs an origin and a destination")
        elif self.kind == "lock_tail":
            if not self.tail:
                raise ValueError("lock_tail needs a tail")
        elif not self.leg:
            raise ValueError(f"{self.kind} needs a leg")
        return self

    def __str__(self) -> str:
        if self.kind == "no_ferry":
            return f"no ferry from {self.origin} to {self.destination}"
        if self.kind == "lock_leg":
            return f"keep {self.leg} on its tail"
        if self.kind == "lock_tail":
            return f"leave {self.tail} alone"
        return f"do not {self.kind.removeprefix('no_')} {self.leg}"

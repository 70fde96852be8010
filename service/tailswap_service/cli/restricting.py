"""The flags that name restrictions.

@takes_restrictions
def command(*, restrictions: tuple[Restriction, ...]) -> None: ...
"""

from typing import Annotated

import typer
from pydantic import ValidationError

from tailswap_schemas.restrictions import Restriction
from tailswap_service.cli.flags import flag_group
from tailswap_service.errors import UserError
from tailswap_service.text import complaint

_KINDS = {
    "no_delay": ("LEG", "Do not delay this leg."),
    "no_refleet": ("LEG", "Keep this leg on its fleet."),
    "no_cancel": ("LEG", "Do not cancel this leg."),
    "no_ferry": ("FROM-TO", "Do not ferry between these airports."),
    "lock_leg": ("LEG", "Keep this leg on its tail."),
    "lock_tail": ("TAIL", "Leave this tail alone."),
}


def _flag(kind: str) -> str:
    return "--" + kind.replace("_", "-")


def _restriction(kind: str, subject: str) -> Restriction:
    fields = {"tail" if kind == "lock_tail" else "leg": subject}
    if kind == "no_ferry":
        airports = subject.split(":" if ":" in subject else "-")
        if len(airports) != 2 or not all(airports):
            raise UserError(f"--no-ferry: expected two airports, such as TPE-HKG, not {subject!r}")
        fields = {"origin": airports[0], "destination": airports[1]}
    try:
        return Restriction.model_validate({"kind": kind, **fields})
    except ValidationError as error:
        raise UserError(f"{_flag(kind)} {subject[:80]!r}: {complaint(error.errors()[0])}") from None


def _restrictions(**given: list[str] | None) -> tuple[Restriction, ...]:
    return tuple(
        _restriction(kind, subject) for kind, subjects in given.items() for subject in subjects or ()
    )


takes_restrictions = flag_group(
    "restrictions",
    {
        kind: Annotated[
            list[str] | None,
            typer.Option(
                _flag(kind), metavar=metavar, help=text, rich_help_panel="Restrictions (each may be repeated)"
            ),
        ]
        for kind, (metavar, text) in _KINDS.items()
    },
    _restrictions,
)

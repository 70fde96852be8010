"""What the commands that record a person's decision share: who made it, why, and on which revision."""

import getpass
from typing import Annotated, Any

import typer
from redis import Redis

from tailswap_service.errors import UserError
from tailswap_service.store.journal import read_state

RevisionArgument = Annotated[
    int | None,
    typer.Argument(metavar="REVISION", help="Its number. By default, the proposal that is waiting."),
]
ByOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", envvar="TAILSWAP_BY", help="Who decides, for the log. By default, your login name."
    ),
]
ReasonOption = Annotated[list[str] | None, typer.Option("--reason", metavar="TEXT", help="May be repeated.")]


def verdict(
    client: Redis, code: str, revision: int | None, by: str | None, reasons: list[str] | None
) -> dict[str, Any]:
    if revision is None:
        waiting = read_state(client, code).waiting
        if waiting is None:
            raise UserError(f"no proposal of airline {code} is waiting for a verdict")
        revision = waiting.revision
    return {"revision": revision, **signed(by, reasons)}


def signed(by: str | None, reasons: list[str] | None) -> dict[str, Any]:
    return {"by": by or _login_name(), "reasons": reasons or []}


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise UserError("the log records who decided: give --by NAME") from None

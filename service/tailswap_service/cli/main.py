"""The `tailswap` entry point."""

import io
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from tailswap_service.errors import UserError

# Each command is the function `command` in the module of the same name in this package.
COMMANDS = (
    "demo",
    "plan",
    "compare",
    "slots",
    "report",
    "validate",
    "import",
    "serve",
    "load",
    "notify",
    "watch",
    "status",
    "accept",
    "reject",
    "choose",
    "lift",
    "set-present",
    "crew-check",
    "export",
    "replay",
    "restore",
    "archive",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tailswap {version('tailswap')}")
        raise typer.Exit


def build(names: tuple[str, ...]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def tailswap(
        _: Annotated[
            bool, typer.Option("--version", callback=_show_version, help="Print the version.")
        ] = False,
    ) -> None:
        """Re-plan aircraft rotations around expected maintenance."""

    for name in names:
        module = "import_ssim" if name == "import" else name.replace("-", "_")
        app.command(name)(import_module(f"tailswap_service.cli.{module}").command)
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A character that the terminal cannot show is printed as an escape, and does not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Only the command that runs is imported. It starts faster: `notify`, for example, needs no solver.
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    try:
        build(asked or COMMANDS)(prog_name="tailswap")
    except UserError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:  # while a command is being imported; later, typer does the same
        sys.exit(130)


if __name__ == "__main__":
    main()

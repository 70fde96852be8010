"""`tailswap demo`"""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from tailswap_service.demo.generate import DEFAULT_SEED
from tailswap_service.demo.processes import Launcher
from tailswap_service.demo.story import tell


def command(
    seed: Annotated[int, typer.Option(metavar="N", help="Which airline to generate.")] = DEFAULT_SEED,
    folder: Annotated[
        Path, typer.Option("--dir", metavar="DIR", help="Where to leave the files, the log and the report.")
    ] = Path("tailswap-demo"),
) -> None:
    """Plan a check on a generated airline, with an embedded server, a crew check and an audit."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    tell(folder, seed, Launcher(f"{__package__}.main"))

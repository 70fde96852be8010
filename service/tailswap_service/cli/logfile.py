"""Exports and archives that are named on the command line."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from tailswap_service.audit.joining import joined
from tailswap_service.audit.log import LogEntry, read_lines
from tailswap_service.errors import UserError

AcceptLossesOption = Annotated[
    bool,
    typer.Option(
        "--accept-losses",
        help="Go on although inputs are missing or unanswered. Every outcome must be there.",
    ),
]


@contextmanager
def open_log(path: Path) -> Iterator[BinaryIO]:
    """`-` is standard input."""
    try:
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
            yield file
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None


@contextmanager
def open_logs(paths: Sequence[Path]) -> Iterator[Iterator[LogEntry]]:
    """The files joined into one log. A folder stands for the .jsonl files in it."""
    files = [file for path in paths for file in (sorted(path.glob("*.jsonl")) if path.is_dir() else [path])]
    if not files:
        raise UserError(f"{paths[0]} has no .jsonl file")
    with closing(joined([_File(file, named=len(files) > 1) for file in files])) as log:
        yield log


class _File:
    """Opened anew for each reading, so that years of archives are never all open at once."""

    def __init__(self, path: Path, named: bool) -> None:
        self._path, self._named = path, named
        # A pipe can be read only once, so it is kept, unless it is the only file.
        self._kept = list(self._entries()) if named and not path.is_file() else None

    def __iter__(self) -> Iterator[LogEntry]:
        return self._entries() if self._kept is None else iter(self._kept)

    def _entries(self) -> Iterator[LogEntry]:
        with open_log(self._path) as file:
            try:
                yield from read_lines(file)
            except UserError as error:
                raise UserError(f"{self._path}: {error}") if self._named else error from None

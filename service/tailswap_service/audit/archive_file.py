"""Writes one stretch of a log to a file, and proves the file before anything is deleted from Redis."""

import os
import uuid
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from tailswap_schemas.follow import checkpoint_of
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.audit.links import Chain
from tailswap_service.audit.log import LogEntry, read_lines, write_line
from tailswap_service.audit.replay import Replay
from tailswap_service.errors import UserError


def write_archive(
    folder: Path, entries: Iterable[LogEntry], checkpoint: list[LogEntry], accept_losses: bool
) -> Path:
    """`checkpoint` is the input and the outcome that follow the entries. They stay out of the file.

    The file has its final name only once it is on disk and verified. The name depends on the log
    alone, so a run that follows a killed one finds the same file and does not write a second.
    """
    path = folder / _name(checkpoint[-1])
    partial = folder / f".{path.name}.{uuid.uuid4().hex[:8]}.partial"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if path.exists():
            _verify_existing(path, checkpoint, accept_losses)
        else:
            with partial.open("xb") as file:
                file.writelines(map(write_line, entries))
                file.flush()
                os.fsync(file.fileno())
            _verify(partial, checkpoint, accept_losses)
            partial.replace(path)
        _sync(folder)
        for left_by_a_kill in folder.glob(f".{path.name}.*.partial"):
            left_by_a_kill.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        if partial.is_file():
            partial.unlink(missing_ok=True)
    return path


def _name(answer: LogEntry) -> str:
    """The airline, the number of the file's last entry and the start of its hash. Names sort in log order."""
    outcome = read_outcome(answer.fields[b"data"])
    checkpoint = checkpoint_of(outcome)
    assert checkpoint
    return f"{outcome.airline}-{checkpoint.entries:09}-{outcome.previoushash[:12]}.jsonl"


def _verify(path: Path, checkpoint: list[LogEntry], accept_losses: bool) -> None:
    """The file's chain must be whole, and must lead to the very state that the checkpoint restates."""
    with path.open("rb") as file:
        links = Chain(chain(read_lines(file), checkpoint), accept_losses)
        for _ in Replay(links, check_decisions=False):
            pass
    if len(links.ids) < 2:
        raise UserError("it holds no outcome")


def _verify_existing(path: Path, checkpoint: list[LogEntry], accept_losses: bool) -> None:
    try:
        _verify(path, checkpoint, accept_losses)
    except UserError as error:
        raise UserError(f"{path} exists and is damaged, so move it away first: {error}") from None


def _sync(folder: Path) -> None:
    """Makes the file's new name survive a power cut."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

"""Writing a command's result to the file that the user named."""

import sys
from collections.abc import Iterable
from pathlib import Path

from tailswap_schemas.tables import Schedule
from tailswap_service.errors import UserError

STANDARD_OUTPUT = Path("-")


def check_target(target: Path, inputs: Iterable[Path | None], flag: str = "--output") -> None:
    """Refuses, before a long solve, a file that has no folder, or is an input or one of an input's tables."""
    if not target.parent.is_dir():
        raise UserError(f"cannot write {target}: there is no folder {target.parent}")
    paths = [path for path in inputs if path and path != STANDARD_OUTPUT]
    tables = [table for path in paths for name in Schedule.model_fields for table in path.glob(f"{name}.*")]
    if any(target.resolve() == path.resolve() for path in paths + tables):
        raise UserError(f"{flag} {target} would overwrite an input")


def write(content: bytes, target: Path, quiet: bool = False) -> None:
    if target == STANDARD_OUTPUT:
        sys.stdout.buffer.write(content)
        return
    try:
        target.write_bytes(content)
    except OSError as error:
        raise UserError(f"cannot write {target}: {error.strerror}") from None
    if not quiet:
        print(f"Wrote {target}")

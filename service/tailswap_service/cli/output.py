"""Writing a command's result to the file that the user named."""

import sys
from collections.abc import Iterable
from pathlib import Path

from tailswap_schemas.tables import Schedule
from tailswap_service.errors import UserError

STANDARD_OUTPUT = Path("-")


def refuse_inputs(target: Path, inputs: Iterable[Path | None], flag: str = "--output") -> None:
    """Raises UserError if the target is one of the inputs, or a table in an input's folder."""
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

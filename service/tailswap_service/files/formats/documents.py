"""What TOML and JSON files share: the marks that editors leave in them."""

import re
import tomllib
from pathlib import Path
from typing import Any

from tailswap_schemas.limits import MAX_NESTING
from tailswap_service.files.findings import CellError, Findings, Place, quoted
from tailswap_service.files.formats.text import tidy

_ADVICE = "text goes in quotation marks, true and false in small letters, and numbers are written as 1500.5"
_CURLY = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')


def straighten(text: str) -> str:
    """Undoes a word processor's quotation marks. Only for text that does not parse as it is."""
    return text.translate(_CURLY)


def parse_toml(text: str, path: Path, findings: Findings) -> dict[str, Any]:
    """Empty if the text is not TOML, which has then been reported."""
    for spelling in (text, straighten(text)):
        try:
            return tomllib.loads(spelling)
        except (ValueError, RecursionError) as error:
            fault = str(error)
    at = re.search(r" \(at (?:line (\d+).*|end of document)\)", fault)
    lines = text.rstrip().split("\n")
    line = min(int(at[1]), len(lines)) if at and at[1] else len(lines)
    reason = fault[: at.start() if at else 80].lower()
    findings.problem(Place(str(path), line), f"{quoted(lines[line - 1])} is not TOML ({reason}); {_ADVICE}")
    return {}


def tidied(value: Any, depth: int = 0) -> Any:
    """Trims every text in a document as a table's cells are trimmed, so that names match between the two."""
    if depth > MAX_NESTING:
        raise CellError(f"nested deeper than the limit of {MAX_NESTING}")
    if isinstance(value, dict):
        return {tidy(name): tidied(item, depth + 1) for name, item in value.items()}
    if isinstance(value, list):
        return [tidied(item, depth + 1) for item in value]
    return tidy(value) if isinstance(value, str) else value

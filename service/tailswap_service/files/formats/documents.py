"""What policy and event files share: the marks that editors leave in them."""

from typing import Any

from tailswap_schemas.limits import MAX_NESTING
from tailswap_service.files.findings import CellError
from tailswap_service.files.formats.text import tidy

_CURLY = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')


def straighten(text: str) -> str:
    """Undoes a word processor's quotation marks. Only for text that does not parse as it is."""
    return text.translate(_CURLY)


def tidied(value: Any, depth: int = 0) -> Any:
    """Every text in a document as a table's cell would be read, so that their names match."""
    if depth > MAX_NESTING:
        raise CellError(f"nested deeper than the limit of {MAX_NESTING}")
    if isinstance(value, dict):
        return {tidy(name): tidied(item, depth + 1) for name, item in value.items()}
    if isinstance(value, list):
        return [tidied(item, depth + 1) for item in value]
    return tidy(value) if isinstance(value, str) else value

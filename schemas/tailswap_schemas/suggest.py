"""Suggests a known name, for an error message about a name that is probably misspelt."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from tailswap_schemas.limits import MAX_NAME_LENGTH

__all__ = ["did_you_mean"]


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message, such as "; did you mean B-18301?". It is empty if no known name is close."""
    by_letters = {_letters(name): name for name in sorted(known, reverse=True)}
    letters = _letters(word[:MAX_NAME_LENGTH])
    # difflib can miss two swapped letters in a short code, such as TEP for TPE, so those are tried first.
    swaps = [letters[:i] + letters[i + 1] + letters[i] + letters[i + 2 :] for i in range(len(letters) - 1)]
    close = [spelling for spelling in (letters, *swaps) if spelling in by_letters]
    close = close or get_close_matches(letters, by_letters, n=1, cutoff=0.65)
    return f"; did you mean {by_letters[close[0]]}?" if close else ""


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold() or name

"""Matches the names in a header against the synonyms. The values below the header play no part here."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from tailswap_service.files.values.names import key, unaccented
from tailswap_service.files.values.numbers import CURRENCY
from tailswap_service.files.vocabulary import synonyms

_ZONES = dict.fromkeys(("utc", "gmt", "z", "zulu"), "utc") | dict.fromkeys(
    ("local", "lt", "loc", "l"), "local"
)
# Remarks that do not change what a value means. "(km)" or "(000s)" would, so such a column is not matched.
_REMARK = re.compile(
    rf"(?:{CURRENCY})(?:/(?:h|hr|hour|pax))?|mins?|minutes|iata|icao|optional|h+:?mm|[dmy]+(?:[-/.][dmy]+)+"
    r"|unix|epoch"
)


class Heading(NamedTuple):
    """A column's name: `keys` are the whole name and the name without remarks; `zone` is what it declares."""

    keys: tuple[str, str]
    zone: str | None


class Candidate(NamedTuple):
    """A column whose name fits a field. `rank` is 0 for the field's own name, then follows the synonyms."""

    position: int
    rank: int
    scheduled: bool
    second_meaning: bool


def _keys(names: str) -> list[str]:
    return [key(name) for name in names.split(",")]


def _index(fields: dict[str, str]) -> dict[str, dict[str, tuple[int, bool]]]:
    """For each name, the fields that it may stand for, with its rank and whether it is a second meaning."""
    index: dict[str, dict[str, tuple[int, bool]]] = defaultdict(dict)
    for field, names in fields.items():
        for rank, name in enumerate(f"{field},{names}".split(",")):
            index[key(name)].setdefault(field, (rank, "?" in name))
    return dict(index)


_NAMES = {table: _index(fields) for table, fields in synonyms.SYNONYMS.items()}
_KNOWN = {name for names in _NAMES.values() for name in names}
_TABLES = {name: table for table, names in synonyms.TABLE_NAMES.items() for name in _keys(names)}
_SCHEDULED_NAMES = _keys(synonyms.SCHEDULED_NAMES)
_SCHEDULED_WORDS = _keys(synonyms.SCHEDULED_WORDS)
_ONLY_IF_SCHEDULED = _index(synonyms.ONLY_IF_SCHEDULED)
_LAST_RANK = 1000


def table_named(name: str) -> str | None:
    return _TABLES.get(key(name))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()
    words = re.findall(r"[^\s_()\[\],\"]+", spaced.replace("local time", "local"))
    zone = next((_ZONES[word] for word in words[1:] if word in _ZONES), None)
    if zone is None and len(words) > 1:
        zone = _ZONES.get(words[0])
    plain = [word for word in words if word not in _ZONES and not _REMARK.fullmatch(word)]
    return Heading((key(text[:200]), key(unaccented("".join(plain)))), zone)


def is_known(text: str) -> bool:
    return not _KNOWN.isdisjoint(heading(text).keys)


def candidates(table: str, header: Sequence[str]) -> dict[str, list[Candidate]]:
    """For each field, the columns whose names fit it, the best name first."""
    found: dict[str, list[Candidate]] = defaultdict(list)
    for position, text in enumerate(header):
        for field, meaning in _meanings(table, text).items():
            found[field].append(Candidate(position, *meaning))
    # A time given both ways is taken in UTC, which a change of clocks cannot make ambiguous.
    return {
        field: sorted(
            found[field], key=lambda each: (each.rank, heading(header[each.position]).zone != "utc")
        )
        for field in synonyms.SYNONYMS[table]
        if field in found
    }


@lru_cache(maxsize=2**14)
def _meanings(table: str, text: str) -> dict[str, tuple[int, bool, bool]]:
    names, meanings = _NAMES[table], dict[str, tuple[int, bool, bool]]()
    keys = heading(text).keys
    for name in keys:
        for field, (rank, second) in names.get(name, {}).items():
            meanings.setdefault(field, (rank, name in _SCHEDULED_NAMES, second))
    if meanings:
        return meanings
    for word in _SCHEDULED_WORDS:
        for bare in (keys[1].removeprefix(word), keys[1].removesuffix(word)):
            fields = names.get(bare) or (_ONLY_IF_SCHEDULED.get(bare) if table == "flights" else None)
            for field, (rank, second) in fields.items() if fields and bare != keys[1] else ():
                meanings.setdefault(field, (_LAST_RANK + rank, True, second))
    return meanings

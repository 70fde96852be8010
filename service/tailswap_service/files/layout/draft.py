"""Guesses which unread column holds a missing field, and writes the guesses as a mapping to check."""

import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.zones import atlas
from tailswap_service.files.layout import evidence
from tailswap_service.files.layout.columns import Choice, unread_positions
from tailswap_service.files.layout.evidence import TIME_FIELDS, Fit, Known, mostly
from tailswap_service.files.layout.header import Header
from tailswap_service.files.layout.mapping import TableMapping
from tailswap_service.files.values.names import airport, key, unaccented
from tailswap_service.files.vocabulary.statuses import says_cancelled
from tailswap_service.files.vocabulary.synonyms import REQUIRED, SYNONYMS
from tailswap_service.text import printable

# Optional fields that a draft shows even when it has no column for them.
_WORTH_MAPPING = {
    "flights": ("date", "fleet", "passengers", "fare", "seats", "status"),
    "aircraft": ("airport", "seats"),
    "fleets": ("seats", "turn_minutes", "cost_per_hour"),
    "checks": ("check",),
    "block_times": ("fleet",),
    "tail_bans": ("origin", "destination", "airport", "start", "end"),
    "capacities": ("start", "end", "departures", "arrivals"),
}
_ACTUAL = re.compile(r"\b(?:act|est|[ae]t[da]\b|real|reel|ist\b|tats|effet)|实际|實際|実績|факт")
_COLUMNS_SHOWN = 40

_Test = Callable[[Sequence[str]], bool]


def _are_times(values: Sequence[str]) -> bool:
    return evidence.fit("start", values, {}) == Fit.LIKELY


def _are_clear_times(values: Sequence[str]) -> bool:
    """0815 may be a flight number; 08:15 is not."""
    return _are_times(values) and max(map(len, values)) > 4


def _are_dates(values: Sequence[str]) -> bool:
    return evidence.fit("date", values, {}) == Fit.LIKELY and not _are_times(values)


def _are_airports(values: Sequence[str]) -> bool:
    return mostly(values, lambda value: airport(value) in atlas())


def _all_like(pattern: re.Pattern[str]) -> _Test:
    return lambda values: mostly(values, pattern.fullmatch)


# The surest signs come first, as each column is given to one field. Of two alike, the left one is the start.
_SIGNS: tuple[tuple[tuple[str, ...], _Test], ...] = (
    (("origin", "destination", "airport"), _are_airports),
    (("date",), _are_dates),
    (("fleet",), lambda values: evidence.fit("tail", values, {}) == Fit.NO),
    (("tail",), _all_like(evidence.REGISTRATION)),
    (("flight",), _all_like(evidence.DESIGNATOR)),
    (TIME_FIELDS[:4], _are_clear_times),
    (("status",), lambda values: any(map(says_cancelled, values))),
    (("fleet",), evidence.looks_like_types),
    (("flight",), lambda values: evidence.fit("flight", values, {}) == Fit.LIKELY),
    (TIME_FIELDS[:4], _are_times),
)


def guess_columns(header: Header, table: str, choice: Choice, known: Known) -> dict[str, int]:
    """By a name that is nearly the field's, or else by the values."""
    wanted = [name for name in _shown(table) if name not in choice.positions]
    free = sorted(unread_positions(header, choice), key=partial(_seems_actual, header))
    guesses: dict[str, int] = {}

    def guess(name: str, test: Callable[[int], bool]) -> None:
        if name in wanted and name not in guesses:
            found = next((at for at in free if at not in guesses.values() and test(at)), None)
            guesses.update({} if found is None else {name: found})

    for name in wanted:
        if name in REQUIRED[table]:
            guess(name, partial(_is_named_nearly, header, name, known))
        guess(name, partial(_is_listed, header, name, known))
    for names, test in _SIGNS:
        for name in names:
            guess(name, partial(_shows, header, test))
    for name in wanted:
        guess(name, partial(_is_named_nearly, header, name, known))
    return guesses


def _seems_actual(header: Header, position: int) -> tuple[bool, bool]:
    """By its name, and then by its minutes: most timetables go in steps of five."""
    clocks = [each.clock for each in evidence.spellings(header.values(position)) if each.clock is not None]
    odd = _are_clear_times(header.values(position)) and any(clock.seconds % 300 for clock in clocks)
    return bool(_ACTUAL.search(unaccented(header.names[position]).replace("_", " "))), odd


def _is_named_nearly(header: Header, name: str, known: Known, position: int) -> bool:
    text = header.names[position]
    near = key(name) in key(text) or did_you_mean(text, [name])
    return bool(near) and evidence.fit(name, header.values(position), known) >= Fit.POSSIBLE


def _is_listed(header: Header, name: str, known: Known, position: int) -> bool:
    return evidence.fit(name, header.values(position), known) == Fit.LISTED


def _shows(header: Header, test: _Test, position: int) -> bool:
    return bool(values := header.values(position)) and test(values)


def draft_mapping(
    header: Header, table: str, choice: Choice, guesses: dict[str, int], mapping: TableMapping
) -> str:
    """A table of a mapping file. Each line ends with the column's first value, so that a slip shows."""
    file, _, sheet = header.sheet.label.partition(", sheet ")
    lines = [f"[{table}]", f"file = {_toml(mapping.file or Path(file).name)}"]
    lines += [f"sheet = {_toml(sheet)}"] if sheet else []
    positions = choice.positions | guesses
    for name in dict.fromkeys([*_shown(table), *(name for name in SYNONYMS[table] if name in positions)]):
        if name in positions:
            remark = f"{'a guess: ' if name in guesses else ''}{_example(header, positions[name])}"
            lines.append(f"{name} = {_toml(header.label(positions[name]))}  # {remark}")
        elif mapping.columns.get(name) == "":
            lines.append(f'{name} = ""')
        elif name not in mapping.fill:
            need = "needed" if name in REQUIRED[table] else "optional"
            need += '; "" builds rotations instead' if (table, name) == ("flights", "tail") else ""
            lines.append(f'# {name} = "COLUMN"  # {need}')
    rest = [at for at in unread_positions(header, choice) if at not in guesses.values()]
    lines += [
        f"# not read: {_toml(header.label(at))}, {_example(header, at)}" for at in rest[:_COLUMNS_SHOWN]
    ]
    lines += [f"fill.{name} = {_toml(value)}" for name, value in mapping.fill.items()]
    return "\n".join(map(printable, lines))


def _shown(table: str) -> tuple[str, ...]:
    return *REQUIRED[table], *_WORTH_MAPPING.get(table, ())


def _example(header: Header, position: int) -> str:
    return next(iter(header.values(position)), "blank")[:40]


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)

"""Reads a policy file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tailswap_schemas.policy import Policy
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import Schedule
from tailswap_service.files.findings import CellError, Findings, Place, quoted
from tailswap_service.files.formats.documents import straighten, tidied
from tailswap_service.files.formats.text import narrow, read_text
from tailswap_service.files.layout.columns import key
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.rows import cause

_KEYS = {key(name): name for name in Policy.model_fields}
_KEYWORDS = "strategies", "method", "approval"
_LISTS = "strategies", "delay_minutes", "delayable_flights", "modifiable_flights"
_ADVICE = "text goes in quotation marks, true and false in small letters, and numbers are written as 1500.5"


def read_policy(
    path: Path | str | None, options: ReadOptions = AS_WRITTEN, schedule: Schedule | None = None
) -> Policy:
    """The defaults if there is no path. Given a schedule, notes the names that it lacks."""
    findings = Findings()
    policy = Policy() if path is None else inspect_policy(Path(path), options, findings)
    if path and schedule:
        check_names(policy, schedule, path, findings)
    findings.settle()
    return policy


def inspect_policy(path: Path, options: ReadOptions, findings: Findings) -> Policy:
    text = read_text(path, options.encoding)
    settings: dict[str, Any] = {}
    written = _parse(text, path, findings)
    for given, value in written.items():
        name, place = _KEYS.get(key(given)), _place(path, text, given)
        if name is None:
            hint = did_you_mean(given, Policy.model_fields) or _home_advice(value)
            findings.problem(place, f"{given} is not a policy key{hint}")
        elif name in settings:
            findings.problem(place, f"{name} is set twice")
        else:
            try:
                settings[name] = _setting(name, tidied(value))
            except CellError as error:
                findings.problem(place, f"{name}: {error}")
    try:
        return Policy.model_validate(settings)
    except ValidationError as failure:
        for fault in failure.errors():
            name = str(fault["loc"][0])
            findings.problem(_place(path, text, name), f"{name}: {cause(fault)}")
        return Policy()


def _parse(text: str, path: Path, findings: Findings) -> dict[str, Any]:
    for spelling in (text, straighten(text)):
        try:
            written = tomllib.loads(spelling)
            break
        except (ValueError, RecursionError) as error:
            fault = str(error)
    else:
        at = re.search(r" \(at (?:line (\d+).*|end of document)\)", fault)
        lines = text.rstrip().split("\n")
        line = min(int(at[1]), len(lines)) if at and at[1] else len(lines)
        reason = fault[: at.start() if at else 80].lower()
        findings.problem(
            Place(str(path), line), f"{quoted(lines[line - 1])} is not TOML ({reason}); {_ADVICE}"
        )
        return {}
    if not written:
        findings.note(Place(str(path)), "sets nothing, so the default policy is used")
    inner = written.get("policy")
    return inner if len(written) == 1 and isinstance(inner, dict) else written


def _home_advice(value: Any) -> str:
    return "; settings go at the top level, under no [heading]" if isinstance(value, dict) else ""


def _place(path: Path, text: str, name: str) -> Place:
    keys = (key(line.split("=")[0]) for line in text.split("\n"))
    return Place(
        str(path), next((number for number, found in enumerate(keys, 1) if found == key(name)), None)
    )


def _setting(name: str, value: Any) -> Any:
    if name in _LISTS and not isinstance(value, list):
        value = re.split(r"\s*[,;]\s*", value) if isinstance(value, str) else [value]
    items = value if isinstance(value, list) else [value]
    # pydantic would take true for 1.
    if Policy.model_fields[name].annotation is not bool and any(isinstance(item, bool) for item in items):
        raise CellError("true or false has no meaning here")
    if name in _KEYWORDS:
        items = [narrow(item).lower() if isinstance(item, str) else item for item in items]
    return items if isinstance(value, list) else items[0]


def check_names(policy: Policy, schedule: Schedule, path: Path | str, findings: Findings) -> None:
    """A misspelt name would silently change what the policy allows."""
    flights = {name for row in schedule.flights for name in (row.flight, row.leg_id)}
    airports = {name for row in schedule.flights for name in (row.origin, row.destination)}
    fleets = {row.fleet for row in schedule.fleets}
    stand_ins = [name for fleet, others in (policy.stand_ins or {}).items() for name in (fleet, *others)]
    for setting, names, known in (
        ("delayable_flights", policy.delayable_flights or (), flights),
        ("modifiable_flights", policy.modifiable_flights or (), flights),
        ("stand_ins", stand_ins, fleets),
        ("ferry_pairs", [name for pair in policy.ferry_pairs or () for name in pair], airports),
    ):
        for name in sorted(set(names) - known)[:20]:
            findings.note(
                Place(str(path)), f"{setting}: {name} is not in the schedule{did_you_mean(name, known)}"
            )

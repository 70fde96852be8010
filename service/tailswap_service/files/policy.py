"""Reads a policy file."""

import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from tailswap_schemas.crew.limits import BUILT_IN, CrewLimits
from tailswap_schemas.policy import Policy
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import Schedule
from tailswap_service.files.findings import CellError, FileError, Findings, Place
from tailswap_service.files.formats.documents import parse_toml, tidied
from tailswap_service.files.formats.text import narrow, read_text
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.rows import cause
from tailswap_service.files.values.names import key

_KEYS = {key(name): name for name in Policy.model_fields}
_KEYWORDS = "strategies", "method", "approval"
_LISTS = "strategies", "delay_minutes", "delayable_flights", "modifiable_flights"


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
            findings.problem(place, f"{given} is not a policy key{hint}", given)
        elif name in settings:
            findings.problem(place, f"{name} is set twice", name)
        else:
            try:
                settings[name] = _setting(name, tidied(value))
                if name == "crew_limits":
                    settings[name] = _crew_limits(settings[name], path, options, findings)
            except CellError as error:
                findings.problem(place, f"{name}: {error}", name)
    try:
        return Policy.model_validate(settings)
    except ValidationError as failure:
        for fault in failure.errors():
            _report(fault, path, text, findings)
        return Policy()


def _parse(text: str, path: Path, findings: Findings) -> dict[str, Any]:
    before = len(findings.problems)
    written = parse_toml(text, path, findings)
    if not written and len(findings.problems) == before:
        findings.note(Place(str(path)), "sets nothing, so the default policy is used")
    inner = written.get("policy")
    return inner if len(written) == 1 and isinstance(inner, dict) else written


def _crew_limits(value: Any, policy: Path, options: ReadOptions, findings: Findings) -> Any:
    """A file of limits is read into the policy, so that it travels in the log and a replay needs no file."""
    if not isinstance(value, str) or value.lower() in BUILT_IN:
        return value
    file = policy.parent / value
    try:
        text = read_text(file, options.encoding)
    except FileError as error:
        hint = did_you_mean(value, BUILT_IN) or f"; expected {', '.join(BUILT_IN)}, a table or a TOML file"
        raise CellError(f"{error}{hint}") from None
    before = len(findings.problems)
    written = parse_toml(text, file, findings)
    try:
        return CrewLimits.model_validate(tidied(written))
    except ValidationError as failure:
        for fault in failure.errors() if len(findings.problems) == before else ():
            _report(fault, file, text, findings)
        return None


def _report(fault: ErrorDetails, path: Path, text: str, findings: Findings) -> None:
    # A rule over several keys begins its message with the name of one.
    keys = [part for part in fault["loc"] if isinstance(part, str)]
    place = _place(path, text, (keys or cause(fault).split())[0], *keys[1:])
    message = "there is no such key" if fault["type"] == "extra_forbidden" else cause(fault)
    findings.problem(place, f"{'.'.join(keys)}: {message}" if keys else message, ".".join(keys) or None)


def _home_advice(value: Any) -> str:
    return "; settings go at the top level, under no [heading]" if isinstance(value, dict) else ""


def _place(path: Path, text: str, *names: str) -> Place:
    """The line that sets the last of the nested `names` that has a line of its own."""
    keys = [key(line.split("=")[0]) for line in text.split("\n")]
    lines = (keys.index(key(name)) + 1 for name in reversed(names) if key(name) in keys)
    return Place(str(path), next(lines, None))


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
    """Notes the names that the schedule lacks: a misspelt one would change what the policy allows."""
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

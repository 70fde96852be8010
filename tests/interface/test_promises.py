"""A program written against an earlier release keeps working. `stored/` records what each release offered."""

import json
from pathlib import Path

import pytest

from tests.interface import reference
from tests.interface.surface import public_modules, surface

RELEASES = sorted((Path(__file__).parent / "stored").glob("*.json"))


def only_grew(old, new):
    return set(old) <= set(new)


# How a fact may change without breaking a program. Any other fact must stay as it was.
MAY_CHANGE = {
    "accepts": only_grew,
    "members": only_grew,
    "is_a": only_grew,
    "required": lambda old, new: only_grew(new, old),
    "positional": lambda old, new: new[: len(old)] == old,
    "defaults": lambda old, new: old.items() <= new.items(),
    "fewest_arguments": lambda old, new: new <= old,
    "most_arguments": lambda old, new: new >= old,
}


def breaks(offered, today):
    found = []
    for name, facts in offered.items():
        if name not in today:
            found.append(f"{name} is gone")
            continue
        for fact, old in facts.items():
            new = today[name].get(fact)
            if old != new and (new is None or fact not in MAY_CHANGE or not MAY_CHANGE[fact](old, new)):
                found.append(f"{name}: {fact} was {old}, and is {new}")
    return found


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(surface()))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_offered(release, today):
    assert breaks(json.loads(release.read_text()), today) == []


def test_every_public_module_declares_its_names():
    assert [module.__name__ for module in public_modules() if not hasattr(module, "__all__")] == []


def test_the_reference_page_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.text(), "run: make generate"


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("name tailswap_solver.revise.revise", {"positional": ["on_stage", "problem"]}),
        ("name tailswap_solver.revise.revise", {"required": ["problem", "budget"]}),
        ("name tailswap_solver.problem.TooLargeError", {"is_a": ["TooLargeError", "Exception"]}),
        ("name tailswap_schemas.policy.Policy", {"members": ["method"]}),
        ("field RotationLeg.kind", {"accepts": ["=planned"]}),
        ("field Rotation.tail", {"always_present": None}),
        ("command replay", {"fewest_arguments": 2}),
        ("flag load --airline", {"variable": None}),
        ("setting TAILSWAP_TRIES", {"default": 1}),
        ("route /api/plan", None),
    ],
)
def test_a_breaking_change_is_caught(name, change):
    offered = json.loads(RELEASES[0].read_text())
    changed = offered | {name: offered[name] | (change or {})}
    if change is None:
        del changed[name]
    (found,) = breaks(offered, changed)
    assert found.startswith(name)

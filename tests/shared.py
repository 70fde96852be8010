"""The public schedules, cases and referee, which live beside the checkout and not in it."""

import importlib.util
import json
import sys
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
PRESENT = (SHARED / "referee.py").exists()
needs_shared = pytest.mark.shared  # such a test is skipped where ../shared is absent

CASES = list(map(json.loads, (SHARED / "cases.jsonl").read_text().splitlines())) if PRESENT else []
POLICIES = {
    "default": {"margin_hours": 12},
    "minimal": {"margin_hours": 0},
    "paper": {"margin_hours": 0, "count_savings": True, "delay_minutes": [30]},
}


@cache
def referee():
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee.py")
    module = sys.modules["referee"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def _schedule(folder):
    return referee().Schedule(folder)


def judge(folder, event, outcome, policy=None):
    """The referee's faults and recomputed figures for an outcome event."""
    return referee().judge(_schedule(folder), event, outcome, referee().POLICY | (policy or {}))

"""Runs on release 0.1.0: follows each log as a consumer, and prints what it holds after every outcome."""

import json
import sys
from pathlib import Path

from jsonschema import Draft202012Validator

from tailswap_schemas.chain import is_intact
from tailswap_schemas.follow import Follower
from tailswap_schemas.outcomes import read_outcome
from tailswap_schemas.tables import Schedule

assert "tail_bans" not in Schedule.model_fields, "this is not release 0.1.0"
VALIDATORS = {
    path.stem: Draft202012Validator(json.loads(path.read_text()))
    for path in Path("schemas/json").glob("*.json")
}


def held_after_each(log):
    follower = Follower()
    for entry in map(json.loads, log.read_bytes().splitlines()):
        if entry["stream"] == "out":
            outcome = read_outcome(entry["data"])
            assert is_intact(entry["data"].encode())
            VALIDATORS[outcome.type].validate(json.loads(entry["data"]))
            follower.apply(outcome)
            lines = {
                tail: [f"{leg.leg} {leg.departure.isoformat()}" for leg in legs]
                for tail, legs in follower.lines.items()
            }
            yield [follower.revision, follower.waiting and follower.waiting.revision, lines]


print(json.dumps([list(held_after_each(Path(name))) for name in sys.argv[1:]]))

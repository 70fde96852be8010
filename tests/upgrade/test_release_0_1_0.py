"""What release 0.1.0 wrote opens today, and what we write today is followed by release 0.1.0's consumer."""

import os

import pytest

from tailswap_schemas.fields import from_minute
from tailswap_schemas.follow import Follower
from tailswap_schemas.inputs import INPUT_TYPES
from tailswap_schemas.outcomes import OUTCOME_TYPES
from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.log import read_lines
from tailswap_service.audit.replay import replay
from tailswap_service.core import snapshot
from tests.audit.story import longer_story
from tests.core.desk import Desk, at, check, keep
from tests.core.test_any_order import Walk
from tests.core.test_snapshot import facts

pytestmark = pytest.mark.slow
WALKS = int(os.environ.get("WALKS", "3"))


@pytest.fixture(scope="module")
def stored(old_release, tmp_path_factory):
    """For each log that release 0.1.0 writes: its entries, and its snapshot after each of them."""
    folder, found = tmp_path_factory.mktemp("logs"), {}
    for name in old_release("write_logs.py", folder, WALKS):
        log = list(read_lines((folder / f"{name}.jsonl").read_bytes().splitlines()))
        found[name] = (
            log,
            [(folder / f"{name}.{n}.snapshot").read_bytes() for n in range(1, len(log) // 2 + 1)],
        )
    return found


def test_an_old_log_replays_to_the_very_states_that_the_old_release_had(stored):
    for name, (log, snapshots) in stored.items():
        for step, data in zip(replay(log), snapshots, strict=True):
            assert facts(step.after) == facts(snapshot.load(data)), (name, step.entry.stream_id)


def test_deciding_an_old_log_again_blames_the_versions_for_every_difference(stored):
    for name in ("ignored_rules", "mishaps"):
        differences = examine(stored[name][0], Questions(solve=True)).differences
        assert differences and all(difference.excused for difference in differences)


def test_an_airline_goes_on_from_an_old_snapshot_with_its_waiting_proposal(stored):
    log, snapshots = stored["mishaps"]
    desk = Desk()
    desk.log, desk.state, desk.consumer = log.copy(), snapshot.load(snapshots[-1]), Follower()
    for step in replay(log):
        desk.consumer.apply(step.outcome)
    assert desk.choose(1, at(25)).data.status == "proposed"
    desk.reject(*keep("CCC-29-8"), time=at(25))
    assert desk.accept(at(25)).type == "revision.committed"
    desk.set_present(at(6))
    assert desk.expect(check("true", "T1", (8, 7), (8, 12)), at(6)).data.status == "proposed"
    assert len(desk.state.restrictions) == 1
    assert facts(list(replay(desk.log))[-1].after) == facts(desk.state)


def walked(seed):
    walk = Walk(seed)
    for _ in range(45):
        walk.step()
    return walk.desk


def held(state):
    lines = {
        tail: [f"{leg.id} {from_minute(leg.departure).isoformat()}" for leg in line]
        for tail, line in state.plan.items()
    }
    return [state.committed, state.waiting and state.waiting.revision, lines]


def test_the_old_consumer_holds_our_plan_after_every_kind_of_outcome(old_release, tmp_path):
    desks = [longer_story(), *map(walked, range(WALKS))]
    paths = [tmp_path / f"{number}.jsonl" for number in range(len(desks))]
    for desk, path in zip(desks, paths, strict=True):
        path.write_bytes(desk.export())
    steps = [list(replay(desk.log)) for desk in desks]
    assert old_release("follow.py", *paths) == [[held(step.after) for step in each] for each in steps]

    seen = [step for each in steps for step in each]
    assert {step.outcome.type for step in seen} == set(OUTCOME_TYPES)
    assert {step.entry.type for step in seen if not step.outcome.type.startswith("event.")} >= set(
        INPUT_TYPES
    )
    assert any(getattr(step.outcome.data, "locks", ()) for step in seen)

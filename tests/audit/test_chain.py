import json
from hashlib import sha256
from itertools import combinations
from random import Random

import pytest

from tailswap_schemas import chain
from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.links import BrokenLogError, Chain
from tailswap_service.audit.log import LogEntry, interleave, read_lines, write_line
from tailswap_service.audit.replay import replay
from tailswap_service.audit.solve_again import solve_again
from tailswap_service.core import snapshot
from tailswap_service.core.decide import decide
from tailswap_service.errors import UserError
from tests.audit.story import STORED, story
from tests.core.test_snapshot import facts


def fault(log):
    with pytest.raises(BrokenLogError) as caught:
        list(Chain(log))
    return caught.value


def test_the_hashes_are_those_that_the_manual_describes():
    asked, answer = (entry.fields[b"data"] for entry in story().log[2:4])
    outcome = json.loads(answer)
    assert outcome["hash"] == sha256(answer[: answer.rindex(b',"hash":')] + b"}").hexdigest()
    assert outcome["inputhash"] == sha256(b"4:data%d:%b" % (len(asked), asked)).hexdigest()
    assert outcome["previoushash"] == json.loads(story().log[1].fields[b"data"])["hash"]


def test_a_changed_byte_in_any_input_or_outcome_is_caught_at_its_entry():
    log, chance = story().log, Random(1)
    for index, entry in enumerate(log):
        data = entry.fields[b"data"]
        for place in {0, len(data) - 1, len(data) - 5, *chance.sample(range(len(data)), 8)}:
            changed = data[:place] + bytes([data[place] ^ 1 << chance.randrange(8)]) + data[place + 1 :]
            caught = fault(
                [*log[:index], entry._replace(fields={**entry.fields, b"data": changed}), *log[index + 1 :]]
            )
            assert caught.stream_id == entry.stream_id
            assert f"its {'input' if entry.stream == 'in' else 'outcome'} was altered" in str(caught)


def test_a_changed_byte_around_the_events_in_an_export_is_caught():
    lines = story().export().splitlines()[:8]
    for index, line in enumerate(lines):
        for place in (*range(70), *range(len(line) - 12, len(line))):
            changed = line[:place] + bytes([line[place] ^ 1]) + line[place + 1 :]
            with pytest.raises(UserError):
                list(Chain(read_lines([*lines[:index], changed, *lines[index + 1 :]])))


def test_a_removed_input_or_outcome_is_named():
    log = story().log
    for index, entry in enumerate(log):
        caught = fault(log[:index] + log[index + 1 :])
        assert caught.stream_id == entry.stream_id
        assert f"its {'input' if entry.stream == 'in' else 'outcome'} was removed" in str(caught)


def test_a_removed_pair_is_caught_at_the_next_entry():
    log = story().log
    for index in range(0, len(log) - 2, 2):
        caught = fault(log[:index] + log[index + 2 :])
        assert (caught.stream_id, "removed" in str(caught)) == (log[index + 2].stream_id, True)


def test_any_two_lines_that_change_places_are_caught():
    log = story().log
    for one, other in combinations(range(len(log)), 2):
        swapped = log.copy()
        swapped[one], swapped[other] = log[other], log[one]
        assert "reordered" in str(fault(swapped))


def test_two_pairs_that_change_places_are_named():
    log = story().log
    assert "(3-0): it was reordered: 2-0 belongs here" in str(fault(log[:2] + log[4:6] + log[2:4] + log[6:]))


def test_a_cut_off_log_is_caught_by_the_expected_hash():
    log, final = story().log, story().state.head
    earlier = examine(log[:-2], Questions()).hash
    assert examine(log, Questions(expect_hash=final.upper(), contains_hash=earlier)).hash == final
    with pytest.raises(UserError, match="cut off"):
        examine(log[:-2], Questions(expect_hash=final))
    with pytest.raises(UserError, match="goes on past"):
        examine(log, Questions(expect_hash=earlier))


def test_inputs_not_yet_answered_are_marked_and_are_no_fault():
    inputs, outcomes = ([(e.stream_id, e.fields) for e in story().log[side::2]] for side in (0, 1))
    lines = list(map(write_line, interleave("XX", inputs, outcomes[:-2])))
    assert examine(read_lines(lines), Questions()).pending == 2
    with pytest.raises(UserError, match="pending input"):
        list(read_lines([lines[-2].replace(b"C1", b"C2")]))


def test_an_export_is_lossless_for_any_bytes():
    chance = Random(2)
    odd = [{b"data": "\u2028é\n".encode()}, {b"data": b""}, {b"data": b"\xed\xa0\x80"}]
    odd += [{chance.randbytes(3): chance.randbytes(20), b"data": b"{}"} for _ in range(50)]
    entries = [LogEntry("XX", "in", "1-0", fields) for fields in odd]
    assert list(read_lines(b"".join(map(write_line, entries)).splitlines())) == entries


def forged(number, change):
    """The log up to one outcome, which is changed and sealed again as a careful forger would."""
    *log, last = story().log[: 2 * number]
    outcome = json.loads(last.fields[b"data"])
    del outcome["hash"]
    change(outcome["data"])
    body = json.dumps(outcome).encode()
    return [*log, last._replace(fields={b"data": chain.sealed(body, chain.body_hash(body))})]


@pytest.mark.parametrize(
    ("number", "change", "reason"),
    [
        (1, lambda data: data["publication"]["schedule"]["flights"][0].update(fare=1), "not the one sent"),
        (2, lambda data: data["cost"].update(total=1, lower_bound=1), "cost.total is stated as 1"),
        (2, lambda data: data.update(rotations=[], changes=[]), "throughout check C1"),
        (2, lambda data: data["rotations"][0].update(tail="T9"), "T9 is not a tail"),
        (2, lambda data: data.update(changes=[]), "changes listed"),
        (2, lambda data: data.update(revision=5), "number should be 1"),
        (2, lambda data: data["check_states"][0]["request"].update(tail="T2"), "not recorded as it was sent"),
        (2, lambda data: data["check_states"][0].pop("held"), "called committed"),
        (5, lambda data: data.update(approval="auto"), "not the one sent"),
        (6, lambda data: data.update(status="committed"), "under approval = crew"),
        (8, lambda data: data["verdict"].update(by="nobody"), "not the one given"),
        (8, lambda data: data.update(rotations=[]), "not proposed in this form"),
    ],
)
def test_a_wrong_outcome_is_caught_though_its_hashes_hold(number, change, reason):
    with pytest.raises(BrokenLogError, match=rf"entry {number} .*{reason}"):
        list(replay(forged(number, change)))


def test_solving_again_finds_a_valid_plan_that_was_not_the_solvers():
    assert examine(story().log, Questions(solve=True)).differences == ()
    log = forged(2, lambda data: data["search"].update(nodes=1))
    [difference] = examine(log, Questions(solve=True)).differences
    assert (difference.stream_id, difference.text, difference.excused) == ("2-0", "differs in search", False)


def test_solving_again_excuses_a_difference_from_other_libraries():
    *_, step = replay(forged(2, lambda data: data["search"].update(nodes=1)))
    upgraded = step._replace(outcome=step.outcome.model_copy(update={"libraryversions": "highspy 0.1"}))
    assert not solve_again(step).excused
    assert solve_again(upgraded).excused and "highspy 0.1" in solve_again(upgraded).text


def test_solving_again_takes_the_recorded_share_of_work(monkeypatch):
    *_, step = replay(story().log[:4])
    starved = decide(step.before, step.entry, work_share=1e-12)
    shares = []
    monkeypatch.setattr(
        "tailswap_service.audit.solve_again.decide",
        lambda *arguments, work_share: shares.append(work_share) or decide(*arguments, work_share=work_share),
    )
    assert (solve_again(step._replace(outcome=starved)), shares) == (None, [1e-12])


@pytest.mark.parametrize("release", ["0.1.0"])
def test_what_an_earlier_release_stored_still_holds(release):
    *_, last = replay(read_lines((STORED / f"{release}.jsonl").read_bytes().splitlines()))
    assert (last.after.entries, last.after.committed, last.after.waiting.revision) == (12, 3, 4)
    assert facts(snapshot.load((STORED / f"{release}.snapshot").read_bytes())) == facts(last.after)

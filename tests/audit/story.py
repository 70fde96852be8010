"""A short log with every kind of input and outcome.

`python -m tests.audit.story NAME` stores it, with its snapshot, for later releases to read.
"""

import sys
from functools import cache
from pathlib import Path

from tailswap_service.core import snapshot
from tests.core.desk import Desk, at, check, flights, keep, shuttle

STORED = Path(__file__).parent / "stored"


@cache
def story():
    desk = Desk(shuttle(range(3), checks=[check("S1", "T2", (0, 18), (1, 6))]))
    desk.expect(check(start=(1, 7), end=(1, 12)), at(0, 1), id="first")
    desk.expect(check(start=(1, 7), end=(1, 12)), at(0, 1), id="first")
    desk.send_raw({b"data": b"\xff not json", b"\x00": b""})
    desk.send("policy.updated", {"approval": "crew"}, at(0, 2))
    desk.expect(check("C2", "T2", airport="AAA"), at(0, 3))
    desk.reject(*keep("CCC-2-8"), time=at(0, 4), by="day desk", reasons=["crew 7 must get to CCC"])
    desk.accept(at(0, 5), by="night desk")
    desk.expect(check("C3", "T3", (0, 6), (0, 9), "FAR"), at(0, 5))
    desk.expect(check("C4", "T3"), at(0, 5), crash="the solver ran past the safety time limit")
    desk.publish({"effective_from": at(3), "flights": flights([3])}, at(0, 6))
    desk.cancel("C1", at(0, 7))
    desk.send("log.checkpoint", {}, at(0, 7))
    return desk


@cache
def longer_story():
    """The story, and then locks, a choice, a lift, a corrected present and a remembered cancellation."""
    desk = story.__wrapped__()
    desk.send("policy.updated", {"approval": "crew", "alternatives": 3}, at(0, 8))
    desk.expect(check("C5", "T1", (3, 7), (3, 12), minutes_left=1200), at(0, 8))
    locks = [{"kind": "lock_leg", "leg": "BBB-3-14"}, {"kind": "lock_leg", "leg": "BBB-3-16"}]
    desk.reject(*locks, *keep("BBB-3-8"), time=at(0, 9))
    desk.choose(1, at(0, 10), by="planner")
    desk.send("log.checkpoint", {}, at(0, 10))
    desk.lift(locks[0], time=at(0, 11))
    desk.accept(at(0, 12))
    desk.cancel("C9", at(0, 13))
    desk.set_present(at(0, 12))
    return desk


if __name__ == "__main__":
    (STORED / f"{sys.argv[1]}.jsonl").write_bytes(story().export())
    (STORED / f"{sys.argv[1]}.snapshot").write_bytes(snapshot.dump(story().state))

"""Runs on release 0.1.0: writes logs, and a snapshot after every entry. Usage: FOLDER WALKS"""

import json
import sys
from pathlib import Path

from tailswap_schemas.tables import Schedule
from tailswap_service.core import decide, snapshot
from tests.core.desk import Desk, at, check, flights, keep, shuttle
from tests.core.test_any_order import Walk

assert "tail_bans" not in Schedule.model_fields, "this is not release 0.1.0"
# The version is read from the installed package, which is today's.
decide.product_version = lambda: "0.1.0"
FOLDER, WALKS = Path(sys.argv[1]), int(sys.argv[2])

send_raw = Desk.send_raw


def send_and_snapshot(desk, *arguments):
    outcome = send_raw(desk, *arguments)
    vars(desk).setdefault("snapshots", []).append(snapshot.dump(desk.state))
    return outcome


Desk.send_raw = send_and_snapshot


def ignored_rules():
    """Inputs with the operating rules' tables and fields, each of which the plans then break."""
    rules = {
        "tail_bans": [{"tail": "T2"}, {"tail": "T3"}],
        "capacities": [{"airport": "AAA", "start": at(0), "end": at(9), "arrivals": 0}],
        "connections": [{"inbound": "no such leg", "outbound": "BBB-2-8", "passengers": 9, "minutes": 30}],
        "hangars": [{"airport": "CCC", "bays": 0}],
        "checks": [check("S1", "T2", (4, 18), (5, 6), minutes_left=1)],
    }
    desk = Desk(shuttle(**rules), approval="crew")
    desk.expect(check(airport="AAA", cycles_left=0, counted_from=at(0)))
    desk.reject({"kind": "no_cancel", "leg": "CCC-2-8", "tail": "T9", "until": at(0)})
    desk.accept()
    desk.expect(check("C2", "T3", (3, 7), (3, 12), minutes_left="none"))
    desk.reject({"kind": "lock_tail", "tail": "T1"})
    desk.send("alternative.chosen", {"revision": 3, "alternative": 1})
    desk.accept()
    desk.publish({"effective_from": at(6), "flights": flights([6]), **rules}, at(1))
    desk.publish(shuttle(range(7), **rules), at(2, 20))
    return desk


def mishaps():
    """All that today's rules would decide otherwise."""
    desk = Desk(shuttle(range(30)), approval="crew", alternatives=2)
    desk.cancel("C1", at(0, 2))
    desk.expect(check(), at(0, 1))
    desk.reject(*keep("CCC-2-8", "CCC-2-10"))
    desk.accept()
    desk.send("policy.updated", {"swap_cost": 500}, at(0, 4))
    desk.send("policy.updated", {"swap_cost": 400}, at(0, 3))
    desk.expect(check("C2", "T2"))
    desk.publish({"effective_from": at(30), "flights": flights([30])}, at(12))
    desk.expect(check("late", "T1", (4, 7), (4, 12)), at(1))
    for _ in range(2):
        desk.expect(check("crash", "T1", (6, 7), (6, 12)), id="crash", crash="the solver crashed")
    desk.cancel("crash", "2040-01-01T00:00:00Z")
    desk.expect(check("typo", "T1", (367, 7), (367, 12)), at(365))
    desk.expect(check("ahead", "T1", (27, 7), (27, 12)), at(25))
    desk.publish(shuttle(range(30), policy={"approval": "crew", "alternatives": 2}), at(5))
    desk.expect(check("last", "T1", (28, 7), (28, 12)), at(25))
    return desk


def walked(seed):
    walk = Walk(seed)
    for _ in range(45):
        walk.step()
    return walk.desk


desks = {"ignored_rules": ignored_rules(), "mishaps": mishaps()}
desks |= {f"walk-{seed}": walked(seed) for seed in range(WALKS)}
for name, desk in desks.items():
    (FOLDER / f"{name}.jsonl").write_bytes(desk.export())
    for number, data in enumerate(desk.snapshots, 1):
        (FOLDER / f"{name}.{number}.snapshot").write_bytes(data)
print(json.dumps(list(desks)))

"""What release 0.1.0 stored opens whole, and its consumers follow this release's log.

stored/0.1.0.tar.gz was made by that release. It holds its `tailswap_schemas`, a data folder, and each
airline's /api/plan at the end. Both airlines have a snapshot, a restriction and revision 3 waiting.
TRIMMED was cut at its snapshot, as that release's manual described.
"""

import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded, valkey_binary
from tests.core.desk import at, check, event
from tests.server.events import ask, policy, stream
from tests.servers import PASSWORD, TAILSWAP, Server, Service, until

FOLLOW = """
import json, sys
from tailswap_schemas import follow, outcomes
assert not hasattr(follow, "checkpoint_of")
follower = follow.Follower()
for line in sys.stdin:
    follower.apply(outcomes.read_outcome(line))
print(json.dumps({tail: [leg.leg for leg in legs] for tail, legs in follower.lines.items()}))
"""
SERVICE_USER = (
    f"user service on >{PASSWORD} ~tailswap:* +scan +eval +time +xadd +xread +xrange +xrevrange +xlen +get "
    "+set +del +hget +hset +zadd +zrem +zrange +zremrangebyscore +zcard +pexpireat"
)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    with tarfile.open(Path(__file__).parent / "stored" / "0.1.0.tar.gz") as stored:
        stored.extraction_filter = getattr(tarfile, "data_filter", None)
        stored.extractall(folder)
    with Service(folder, solvers=1) as service, session(service.url) as client:
        yield service, client


def legs(plan):
    return {rotation["tail"]: [leg["leg"] for leg in rotation["legs"]] for rotation in plan["rotations"]}


def followed_by_an_old_consumer(service, outcomes):
    env = os.environ | {"PYTHONPATH": str(service.folder / "consumer")}
    lines = b"\n".join(data for _, data in outcomes)
    return json.loads(subprocess.check_output([sys.executable, "-c", FOLLOW], input=lines, env=env))


@pytest.mark.parametrize("code", ["WHOLE", "TRIMMED"])
def test_an_old_data_folder_is_served_backed_up_archived_and_followed(upgraded, run, tmp_path, code):
    service, client = upgraded

    def plan():
        return json.loads(service.get(f"/api/plan?airline={code}")[1])

    def pages():
        return [service.get(f"/{page}?airline={code}")[0] for page in ("airline", "fleet", "revision")]

    recorded = json.loads((service.folder / "plans.json").read_text())[code]
    assert (plan()["rotations"], plan()["checks"]) == (recorded["rotations"], recorded["checks"])
    assert (plan()["waiting"]["revision"], pages()) == (3, [200] * 3)
    first = json.dumps(event("maintenance.expected", check(start=(1, 7), end=(1, 12)), at(0, 1), id="first"))
    assert ask(client, code, first)["data"]["repeats"]

    exported = tmp_path / "before.jsonl"
    exported.write_text(run(service.url, "export", "--airline", code))
    run(service.url, "replay", exported, "--solve")
    with embedded() as other:
        run(other, "restore", exported)
        assert json.loads(run(other, "status", "--plan", "--json"))["rotations"] == recorded["rotations"]

    # The proposal's own outcome leaves Redis before the crew check has seen it.
    earlier = stream(client, code, "out")
    run(service.url, "archive", "--airline", code, "--to", tmp_path)
    assert (client.xlen(streams.out_key(code)), pages()) == (1, [200] * 3)
    with subprocess.Popen([*TAILSWAP, "crew-check", "--airline", code], env=service.env) as crew_check:
        try:
            until(lambda: plan()["revision"] == 3)
        finally:
            crew_check.kill()
    assert legs(plan()) != legs(recorded)

    later = stream(client, code, "out")
    assert followed_by_an_old_consumer(service, later) == legs(plan())
    if code == "WHOLE":
        assert followed_by_an_old_consumer(service, earlier + later) == legs(plan())
    (tmp_path / "after.jsonl").write_text(run(service.url, "export", "--airline", code))
    found = json.loads(run(service.url, "replay", tmp_path, "--json"))
    assert (found["hash"], found["trusted"]) == (plan()["hash"], 0 if code == "WHOLE" else 6)
    assert service.get("/readyz")[0] == 200


def test_the_service_works_under_the_access_rules_of_the_old_manual(tmp_path):
    with Server(valkey_binary(), tmp_path / "server", SERVICE_USER) as server:
        url = server.url.replace("//", f"//service:{PASSWORD}@")
        with Service(tmp_path, url, solvers=1, snapshot_every=1) as service:
            client = server.client()
            for _ in range(2):
                assert ask(client, "XX", policy())["type"] == "policy.accepted"
            until(lambda: client.hget(streams.key("XX", "snapshot"), "id"))
            assert service.get("/readyz")[0] == 200
            client.xtrim(streams.in_key("XX"), maxlen=1, approximate=False)
            until(lambda: "1 input left the input stream" in service.get("/readyz")[1])

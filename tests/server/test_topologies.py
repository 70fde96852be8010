"""Cluster, Sentinel and TLS on loopback, each under the ACLs that the manual gives."""

import json
import shutil
import subprocess
from contextlib import ExitStack, suppress

import pytest
import redis

from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import REDIS_ERRORS, session
from tests.server.events import ask, check, is_as_serial, policy, publication, stream, xadd
from tests.servers import (
    PASSWORD,
    REDIS_SERVER,
    TAILSWAP,
    Server,
    Service,
    documented_users,
    free_port,
    until,
)

pytestmark = pytest.mark.skipif(not REDIS_SERVER, reason="redis-server is not installed")


def assert_kept_secret(service):
    pages = [
        service.get(path)[1]
        for path in ("/", "/readyz", "/metrics", "/asyncapi.json", "/api/status?airline=XX")
    ]
    assert PASSWORD not in service.log_path.read_text() + "".join(pages)


def test_a_three_node_cluster_serves_airlines_on_every_node_and_rides_out_a_nodes_restart(tmp_path, run):
    with ExitStack() as stack:
        nodes, buses = [], [free_port() for _ in range(3)]
        for number, bus in enumerate(buses):
            config = [
                "cluster-enabled yes",
                f"cluster-port {bus}",
                *documented_users("+cluster|slots +command"),
            ]
            nodes.append(stack.enter_context(Server(REDIS_SERVER, tmp_path / str(number), *config)))
            slots = 16384 * number // 3, 16384 * (number + 1) // 3 - 1
            nodes[-1].client().execute_command("CLUSTER", "ADDSLOTSRANGE", *slots)
            nodes[-1].client().execute_command("CLUSTER", "MEET", "127.0.0.1", nodes[0].port, buses[0])

        def is_whole():
            with suppress(redis.ConnectionError):
                return all(
                    b"cluster_state:ok" in node.client().execute_command("CLUSTER", "INFO") for node in nodes
                )

        # A plain URL of one node is enough.
        url = f"redis://service:{PASSWORD}@127.0.0.1:{nodes[0].port}"
        service = stack.enter_context(Service(tmp_path, url, wait=False, solvers=1, snapshot_every=2))
        until(is_whole)
        everyone = "redis+cluster://" + ",".join(f"127.0.0.1:{node.port}" for node in nodes)
        codes = ["XX", "A", "B", "C", "D"]
        with session(everyone) as client:
            ask(client, "XX", publication())
            assert ask(client, "XX", check())["type"] == "revision.published"
            for code in codes:
                ask(client, code, policy())
            assert all(node.client().keys("tailswap:*:out") for node in nodes)
        nodes[1].kill()
        until(lambda: service.get("/readyz")[0] == 503)
        nodes[1].start()
        until(is_whole)
        with session(everyone) as client:
            for code in codes:
                ask(client, code, policy())
                assert is_as_serial(client, code)
            exported = run(everyone, "export", "--airline", "XX")
            assert client.exists(streams.key("XX", "snapshot"))
            client.delete(streams.in_key("XX"), streams.out_key("XX"))
        (tmp_path / "log.jsonl").write_text(exported)
        run(everyone, "restore", tmp_path / "log.jsonl")
        assert run(everyone, "export", "--airline", "XX") == exported
        assert "Moved" in run(everyone, "archive", "--airline", "XX", "--to", tmp_path)
        assert_kept_secret(service)


def test_the_service_follows_a_sentinel_failover(tmp_path):
    with ExitStack() as stack:
        config = ["repl-diskless-sync-delay 0", *documented_users()]
        old = stack.enter_context(Server(REDIS_SERVER, tmp_path / "old", *config))
        new = stack.enter_context(
            Server(REDIS_SERVER, tmp_path / "new", f"replicaof 127.0.0.1 {old.port}", *config)
        )
        until(lambda: new.client().info("replication")["master_link_status"] == "up")
        watching = [
            f"sentinel monitor main 127.0.0.1 {old.port} 1",
            "sentinel down-after-milliseconds main 1500",
        ]
        watching.append(f"requirepass {PASSWORD}")
        sentinel = stack.enter_context(Server(REDIS_SERVER, tmp_path / "sentinel", *watching, sentinel=True))
        place = f"127.0.0.1:{sentinel.port}/main?sentinel_password={PASSWORD}"
        service = stack.enter_context(
            Service(tmp_path, f"redis+sentinel://service:{PASSWORD}@{place}", solvers=1)
        )
        client = stack.enter_context(session(f"redis+sentinel://{place}"))
        ask(client, "XX", publication())
        pending = xadd(client, "XX", check())
        until(lambda: new.client().xlen(streams.in_key("XX")) == 2)
        old.kill()

        def is_promoted():
            with suppress(*REDIS_ERRORS):
                return client.info("server")["tcp_port"] == new.port

        until(is_promoted)
        assert json.loads(streams.wait_for(client, "XX", pending))["type"] == "revision.published"
        assert ask(client, "XX", check())["data"]["revision"] == 2
        assert is_as_serial(client, "XX")
        assert_kept_secret(service)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_tls_works_and_each_documented_user_can_do_its_job_and_no_more(tmp_path, run, schedule_folder):
    certificate, key, port = tmp_path / "tls.crt", tmp_path / "tls.key", free_port()
    request = (
        "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(
        ["openssl", *request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    config = ["port 0", f"tls-port {port}", f'tls-cert-file "{certificate}"', f'tls-key-file "{key}"']
    config += [f'tls-ca-cert-file "{certificate}"', "user default off", *documented_users()]

    def url(user, password=PASSWORD):
        files = f"ssl_ca_certs={certificate}&ssl_certfile={certificate}&ssl_keyfile={key}"
        return f"rediss://{user}:{password}@127.0.0.1:{port}?{files}"

    with (
        Server(REDIS_SERVER, tmp_path / "server", *config, port=port),
        Service(tmp_path, url("service"), solvers=1, snapshot_every=2) as service,
        session(url("producer")) as producer,
        session(url("consumer")) as consumer,
        session(url("service")) as itself,
    ):
        assert "Schedule accepted" in run(url("planner"), "load", schedule_folder, "--airline", "XX")
        outcome = streams.wait_for(consumer, "XX", xadd(producer, "XX", check()))
        assert json.loads(outcome)["type"] == "revision.published"
        until(lambda: itself.hget(streams.key("XX", "snapshot"), "id"))
        assert "revision 1 committed" in run(url("planner"), "status", "--airline", "XX")
        assert len(run(url("planner"), "export", "--airline", "XX").splitlines()) == 4

        xadd(producer, "XX", policy(approval="crew"))
        xadd(producer, "XX", check())
        crew_check = [*TAILSWAP, "crew-check", "--airline", "XX", "--redis", url("crew")]
        with subprocess.Popen(crew_check, stdout=subprocess.DEVNULL) as crew:
            try:
                until(lambda: any(b'"verdict"' in data for _, data in stream(itself, "XX", "out")))
            finally:
                crew.kill()

        for flags in ([], ["--accept-losses"]):
            assert "Moved" in run(url("archiver"), "archive", "--airline", "XX", "--to", tmp_path, *flags)

        with session(url("planner")) as planner:
            forbidden = [
                lambda: producer.xadd(streams.out_key("XX"), {"data": ""}),
                lambda: producer.xadd(streams.in_key("YY"), {"data": ""}),
                lambda: producer.xread({streams.out_key("XX"): 0}),
                lambda: consumer.xadd(streams.in_key("XX"), {"data": ""}),
                lambda: consumer.xread({streams.out_key("YY"): 0}),
                lambda: planner.xadd(streams.out_key("XX"), {"data": ""}),
                lambda: itself.get("something:else"),
            ]
            for attempt in forbidden:
                with pytest.raises(redis.exceptions.NoPermissionError):
                    attempt()
        with pytest.raises(UserError, match="invalid username-password"), session(url("service", "wrong")):
            pass
        with (
            pytest.raises(UserError, match="certificate verify failed"),
            session(f"rediss://service:{PASSWORD}@127.0.0.1:{port}"),
        ):
            pass
        assert service.stop() == 0
        complaints = [line["message"] for line in service.logged("") if line["level"] != "info"]
        assert len(complaints) == 1 and "CONFIG GET is refused" in complaints[0]
        assert_kept_secret(service.start())

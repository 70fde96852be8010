import json
from unittest.mock import Mock
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families
from starlette.requests import Request

from tailswap_schemas.follow import Follower
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.core.status import CurrentPlan
from tailswap_service.errors import UserError
from tailswap_service.server import app
from tailswap_service.server.web.conditional import respond_if_changed
from tailswap_service.store import streams
from tests.server.events import ask, check, check_data, event, publication
from tests.servers import free_port, until


def test_each_outcome_is_logged_and_counted_with_its_times_which_stay_out_of_the_event(service, client, code):
    ask(client, code, publication())
    outcome = ask(client, code, check(f"{code}-1"))
    (line,) = until(lambda: [line for line in service.logged("outcome") if line["event_id"] == f"{code}-1"])
    assert (line["airline"], line["stream_id"], line["type"]) == (code, outcome["streamid"], outcome["type"])
    assert line["stage_ms"].keys() > {"wait", "read", "decide", "evolve", "encode", "commit"}
    assert sum(line["stage_ms"].values()) == pytest.approx(line["total_ms"], abs=2)
    assert line["peak_mib"] > 20
    assert "_ms" not in json.dumps(outcome)

    samples = [
        sample
        for family in text_string_to_metric_families(service.get("/metrics")[1])
        for sample in family.samples
    ]
    ours = {
        (each.name, each.labels.get("type")): each.value
        for each in samples
        if each.labels.get("airline") == code
    }
    assert ours["tailswap_outcomes_total", "revision.published"] == 1
    assert ours["tailswap_gap_ratio", None] == outcome["data"]["search"]["gap"]
    assert ours["tailswap_lag_seconds", None] == 0
    assert {"tailswap_solve_seconds_count", "tailswap_stage_seconds_count"} <= {each.name for each in samples}


def test_a_late_subscriber_continues_from_the_plan_and_its_stream_id(service, client, code, run):
    def plan():
        return CurrentPlan.model_validate_json(service.get(f"/api/plan?airline={code}")[1])

    ask(client, code, publication())
    ask(client, code, check())
    joined = plan()
    assert CurrentPlan.model_validate_json(run(service.url, "status", "--airline", code, "--plan")) == joined
    ask(client, code, event("maintenance.cancelled", {"check": check_data()["check"]}))
    follower = Follower(joined.lines, joined.stream_id)
    for item in streams.entries(client, streams.out_key(code), joined.stream_id):
        follower.apply(read_outcome(item.data))
    assert follower.lines == plan().lines != joined.lines
    assert json.loads(service.get(f"/api/status?airline={code}")[1])["revision"] == 2
    assert code in json.loads(service.get("/api/airlines")[1])


def test_an_unknown_or_malformed_airline_is_told_apart(service):
    assert service.get("/api/plan?airline=NOBODY")[0] == 404
    assert service.get("/api/plan?airline=a%7D:in")[0] == service.get("/api/status")[0] == 400


def test_the_asyncapi_document_and_the_pages_are_served(service, client, code):
    ask(client, code, publication())
    assert json.loads(service.get("/asyncapi.json")[1])["asyncapi"].startswith("3.")
    status, page = service.get("/")
    assert status == 200 and code in page


@pytest.mark.parametrize("path", ["/", "/healthz", "/api/plan", "/asyncapi.json", "/asyncapi/try"])
def test_http_is_read_only(service, path):
    assert service.get(path, "POST")[0] in (404, 405)


@pytest.mark.parametrize("path", ["/nowhere", "/healthz/", "/api", "/asyncapi/try"])
def test_an_unknown_path_gets_a_plain_404(service, path):
    assert service.get(path) == (404, "Not Found")


@pytest.mark.parametrize("path", ["/", "/healthz", "/readyz", "/metrics", "/asyncapi.json", "/api/airlines"])
def test_a_head_request_gets_no_body(service, path):
    assert service.get(path, "HEAD") == (200, "")


@pytest.mark.parametrize(
    ("known", "status"), [('"v2"', 304), ('W/"v2"', 304), ('"v1", "v2"', 304), ('"v1"', 200), ("", 200)]
)
def test_a_page_is_rendered_only_for_a_client_that_lacks_its_version(known, status):
    render = Mock(return_value=b"page")
    request = Request({"type": "http", "headers": [(b"if-none-match", known.encode())]})
    response = respond_if_changed(request, "v2", {}, render)
    assert (response.status_code, response.headers["etag"], render.called) == (status, '"v2"', status == 200)


def test_http_is_on_loopback_by_default_and_a_second_replica_finds_a_free_port(monkeypatch):
    assert urlsplit(f"//{app.DEFAULT_HTTP}").hostname == "127.0.0.1"
    monkeypatch.setattr(app, "DEFAULT_HTTP", f"127.0.0.1:{free_port()}")
    with app._listen(None) as first, app._listen(None) as second:
        assert first.getsockname()[0] == second.getsockname()[0] == "127.0.0.1"
        with pytest.raises(UserError, match="cannot listen"):
            app._listen(app.DEFAULT_HTTP)
    with pytest.raises(UserError, match="HOST:PORT"):
        app._listen("localhost")

import pytest

from tailswap_service.errors import UserError
from tailswap_service.server.settings import read_settings
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.url import parse


def test_a_sentinel_url_names_its_sentinels_master_and_both_logins():
    address = parse(
        "rediss+sentinel://me:p%40ss@a,[::1]:5/main/2?sentinel_password=other&ssl_ca_certs=/ca.pem"
    )
    assert (address.kind, address.master, address.db) == ("sentinel", "main", 2)
    assert address.nodes == (("a", 26379), ("::1", 5))
    assert address.login == {"username": "me", "password": "p@ss"}
    assert address.sentinel_login == {"password": "other"}
    assert address.tls == {"ssl": True, "ssl_ca_certs": "/ca.pem"}


def test_options_that_would_change_the_replies_are_dropped():
    assert parse("redis://a?protocol=3&decode_responses=True") == parse("redis://a")


@pytest.mark.parametrize(
    "url",
    [
        "redis://me:hunter2@a:1/0",
        "redis://a?password=hunter2",
        "unix://:hunter2@/run/redis.sock",
        "rediss://a?ssl_password=hunter2",
        "redis+sentinel://a/main?sentinel_password=hunter2",
    ],
)
def test_a_password_is_never_shown(url):
    address = parse(url)
    assert "hunter2" not in f"{address.shown} {address!r} {address.explain(ValueError('AUTH hunter2'))}"


@pytest.mark.parametrize(
    "url",
    [
        "hunter2",
        "http://:hunter2@a",
        "redis://:hunter2#@a",
        "redis://:hunter2/x@a",
        "redis://me:1?hunter2@a",
        "redis://me:1?hunter2=x@a",
        "redis://a:hunter2",
        "redis://:hunter2@a,b",
        "redis+sentinel://:hunter2@a",
        "redis://:hunter2@a?ssl_ca_certs=/ca.pem",
    ],
)
def test_a_bad_url_is_refused_without_repeating_it(url):
    with pytest.raises(UserError, match="Redis URL") as refusal:
        parse(url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("code", ["", "a}:out", "{a}", "a:b", "*", "a b", "XX\n", "é", "-a", "a" * 65])
def test_an_airline_code_cannot_reach_into_other_keys(code):
    with pytest.raises(UserError, match="airline code"):
        streams.in_key(code)


def test_a_server_that_is_down_is_named(tmp_path):
    with (
        pytest.raises(UserError, match=r"Redis at unix://.*absent\.sock"),
        session(f"unix://{tmp_path}/absent.sock"),
    ):
        pass


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("TAILSWAP_TRIES", "many")
    with pytest.raises(UserError, match=r"TAILSWAP_TRIES: .*integer"):
        read_settings()

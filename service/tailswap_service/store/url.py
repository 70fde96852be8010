"""Parses a Redis URL. A log or a page may show only `Address.shown`, which has no password."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal
from urllib.parse import parse_qsl, unquote, urlsplit

from tailswap_service.errors import UserError

Kind = Literal["single", "sentinel", "cluster"]
Node = tuple[str, int]

_KINDS: dict[str, Kind] = {"": "single", "sentinel": "sentinel", "cluster": "cluster"}
_TIMEOUT = 15.0
_FORMS = (
    "use redis://HOST:PORT/DB, unix://PATH, redis+cluster://HOST:PORT,HOST:PORT or "
    "redis+sentinel://HOST:PORT,HOST:PORT/MASTER (rediss for TLS), with any password percent-encoded"
)
_TLS_OPTIONS = (
    "ssl_check_hostname",
    "ssl_ca_certs",
    "ssl_ca_path",
    "ssl_certfile",
    "ssl_keyfile",
    "ssl_password",
    "ssl_cert_reqs",
)
_OPTIONS = ("db", "username", "password", "socket_timeout", "sentinel_username", "sentinel_password")
# A URL that is shared with another program may have these. They would change the form of Redis's replies.
_IGNORED = ("protocol", "decode_responses")


@dataclass(frozen=True)
class Address:
    kind: Kind
    shown: str
    nodes: tuple[Node, ...] = ()
    socket: str | None = None
    master: str = ""
    db: int = 0
    timeout: float = _TIMEOUT
    login: dict[str, str] = field(default_factory=dict, repr=False)
    sentinel_login: dict[str, str] = field(default_factory=dict, repr=False)
    tls: dict[str, Any] = field(default_factory=dict, repr=False)

    def explain(self, error: BaseException) -> str:
        """The error's text, without any password that a server or the client library repeated in it."""
        text = str(error) or type(error).__name__
        secrets = (
            self.login.get("password"),
            self.sentinel_login.get("password"),
            self.tls.get("ssl_password"),
        )
        for secret in filter(None, secrets):
            text = text.replace(secret, "***")
        return f"Redis at {self.shown}: {text}"


def parse(url: str) -> Address:
    try:
        return _parse(url)
    except (ValueError, KeyError):
        # Neither the URL nor the parser's own message is repeated: either may hold the password.
        raise UserError(f"the Redis URL cannot be read: {_FORMS}") from None


def _parse(url: str) -> Address:
    scheme, separator, rest = url.strip().partition("://")
    base, _, suffix = scheme.lower().partition("+")
    kind = _KINDS[suffix]
    if not separator or base not in ("redis", "rediss", "unix") or (base == "unix" and suffix):
        raise ValueError
    parts = urlsplit(f"//{rest}")
    # An @ past the host means a password that was not encoded, part of which would be shown as the host.
    if parts.fragment or (base != "unix" and "@" in parts.path + parts.query):
        raise ValueError
    query = dict(parse_qsl(parts.query))
    if query.keys() - {*_OPTIONS, *_TLS_OPTIONS, *_IGNORED}:
        raise UserError(f"the Redis URL has an unknown option; it takes {', '.join(_OPTIONS + _TLS_OPTIONS)}")
    given = {"username": unquote(parts.username or ""), "password": unquote(parts.password or "")}
    login = {name: value for name in given if (value := given[name] or query.get(name))}
    hosts = parts.netloc.rpartition("@")[2]
    shown = f"{scheme}://{hosts}{parts.path}"
    timeout = float(query.get("socket_timeout", _TIMEOUT))
    # Blocking reads last up to 2 s, and must not look like an outage.
    address = Address(kind, shown, db=int(query.get("db", 0)), timeout=max(3, timeout), login=login)
    if base == "unix":
        return replace(address, socket=unquote(hosts + parts.path))
    return _on_network(replace(address, tls=_tls(base, query)), hosts, parts.path, query)


def _on_network(address: Address, hosts: str, path: str, query: dict[str, str]) -> Address:
    steps = [unquote(step) for step in path.split("/") if step]
    by_sentinel = address.kind == "sentinel"
    master = steps.pop(0) if by_sentinel and steps else ""
    nodes = tuple(_node(host, 26379 if by_sentinel else 6379) for host in hosts.split(","))
    if len(steps) > 1 or (by_sentinel and not master) or (address.kind == "single" and len(nodes) > 1):
        raise ValueError
    login = {name: value for name in ("username", "password") if (value := query.get(f"sentinel_{name}"))}
    db = address.db or (int(steps[0]) if steps else 0)
    return replace(address, nodes=nodes, master=master, db=db, sentinel_login=login)


def _node(text: str, default_port: int) -> Node:
    parts = urlsplit(f"//{text}")
    return parts.hostname or "localhost", parts.port or default_port


def _tls(base: str, query: dict[str, str]) -> dict[str, Any]:
    options: dict[str, Any] = {name: query[name] for name in _TLS_OPTIONS if name in query}
    if "ssl_check_hostname" in query:
        options["ssl_check_hostname"] = query["ssl_check_hostname"].lower() not in ("false", "no", "0")
    if options and base != "rediss":
        raise UserError("the Redis URL has TLS options but would connect in the clear: begin it with rediss")
    return {"ssl": True, **options} if base == "rediss" else {}

"""Fixtures that reach real servers. The servers are shared, so each test uses its own airline: `code`."""

import uuid
from contextlib import closing, contextmanager

import pytest

from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded
from tests.servers import REDIS_SERVER, Server, Service, free_port

REDIS_IMAGE = "redis:7.4-alpine"


def docker_answers():
    import docker

    try:
        with closing(docker.from_env(timeout=1)) as engine:
            return engine.ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def any_server():
    """Redis in a container where a Docker engine answers, else the embedded Valkey."""
    if not docker_answers():
        with embedded(port=free_port()) as url:
            yield url
        return
    from testcontainers.redis import RedisContainer

    with RedisContainer(REDIS_IMAGE) as container:
        yield f"redis://{container.get_container_host_ip()}:{container.get_exposed_port(6379)}"


@pytest.fixture(scope="session")
def unserved_url():
    with any_server() as url:
        yield url


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A running `tailswap serve`. In a test that uses it, `redis_url` and `client` lead to its server."""
    with any_server() as url, Service(tmp_path_factory.mktemp("service"), url) as running:
        yield running


@pytest.fixture
def redis_url(request):
    """The URL of a server over TCP. Unless the test uses `service`, nothing answers the inputs there."""
    if "service" in request.fixturenames:
        return request.getfixturevalue("service").url
    return request.getfixturevalue("unserved_url")


@pytest.fixture(scope="session")
def embedded_service(tmp_path_factory):
    """A running `tailswap serve` on its own embedded server."""
    with Service(tmp_path_factory.mktemp("embedded")) as running:
        yield running


@pytest.fixture(scope="session")
def redis_server_service(tmp_path_factory):
    """A running `tailswap serve` on the system's redis-server."""
    if not REDIS_SERVER:
        pytest.skip("redis-server is not installed")
    folder = tmp_path_factory.mktemp("redis")
    with Server(REDIS_SERVER, folder) as server, Service(folder, server.url) as running:
        yield running


@pytest.fixture
def client(redis_url):
    with session(redis_url) as connected:
        yield connected


@pytest.fixture
def code():
    """An airline code that no other test uses."""
    return f"T{uuid.uuid4().hex[:8]}"

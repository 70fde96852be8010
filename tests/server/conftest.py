import pytest
from typer.testing import CliRunner

from tailswap_service.cli.main import build
from tailswap_service.errors import UserError
from tailswap_service.files.write import write_schedule
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded
from tests.server.events import schedule


@pytest.fixture(params=["embedded_service", "redis_server_service"])
def either(request):
    """The service on the embedded Valkey, and on the system's redis-server."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def wire(either):
    with session(either.url) as client:
        yield client


@pytest.fixture(scope="module")
def quiet_url():
    """A server of the module's own, on which no service runs."""
    with embedded() as url:
        yield url


@pytest.fixture(scope="session")
def schedule_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("airline") / "schedule"
    write_schedule(schedule(), folder)
    return folder


@pytest.fixture
def run():
    """A command in this process, pointed at a URL. Gives its output; a `UserError` is raised."""

    def invoke(url, name, *arguments, exit_code=0):
        result = CliRunner().invoke(
            build((name,)), [name, *map(str, arguments), "--redis", url], env={"COLUMNS": "200"}
        )
        if isinstance(result.exception, UserError):
            raise result.exception
        assert result.exit_code == exit_code, (result.output, result.exception)
        return result.stdout

    return invoke

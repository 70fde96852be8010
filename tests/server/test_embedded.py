import os
import signal
import sys

import pytest

from tailswap_service.errors import UserError
from tailswap_service.store import embedded as module
from tailswap_service.store import folder
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded
from tests.server.events import ask, check, is_as_serial, publication
from tests.servers import Service, process_facts, until

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.mark.parametrize("name", ['a folder with "spaces"', "deep/" * 30])
def test_data_outlives_the_server_in_any_folder(tmp_path, name):
    with embedded(tmp_path / name) as url, session(url) as client:
        client.set("kept", "yes")
    assert not folder.is_served(tmp_path / name)
    with embedded(tmp_path / name), session(None, tmp_path / name) as client:
        assert client.get("kept") == b"yes"


def test_a_folder_is_never_opened_twice(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_LOCK_WAIT_SECONDS", 0.1)
    with embedded(tmp_path) as url:
        with pytest.raises(UserError, match="in use"), embedded(tmp_path):
            pass
        with session(url) as client:
            assert client.ping()


def test_a_server_that_cannot_start_says_why(tmp_path):
    with embedded(tmp_path):
        pass
    (tmp_path / "appendonlydir" / "appendonly.aof.manifest").write_text("damaged\n")
    with pytest.raises(UserError, match=r"could not start: .*manifest"), embedded(tmp_path):
        pass


def test_commands_find_the_only_server_and_do_not_guess_between_two(tmp_path, monkeypatch):
    monkeypatch.delenv("TAILSWAP_DATA_DIR", raising=False)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(folder, "_private_folder", lambda: tmp_path)
    with pytest.raises(UserError, match="start `tailswap serve`"), session(None):
        pass
    with embedded(tmp_path / "one") as url:
        folder.announce(tmp_path / "one")
        assert folder.find_server() == url
        with embedded(tmp_path / "two"):
            folder.announce(tmp_path / "two")
            with pytest.raises(UserError, match="choose with --data-dir"):
                folder.find_server()
        assert folder.find_server() == url


@needs_proc
def test_killing_the_server_or_the_service_loses_nothing_and_leaves_no_process(tmp_path):
    def server_pid():
        return int((service.data_dir / "valkey.pid").read_text() or 0)

    with Service(tmp_path / "a b", solvers=1) as service:
        with session(service.url) as client:
            ask(client, "XX", publication())
        first = server_pid()
        os.kill(first, signal.SIGKILL)
        until(lambda: server_pid() not in (first, 0) and service.logged("consuming again"))
        with session(service.url) as client:
            assert ask(client, "XX", check())["data"]["revision"] == 1

        others = [server_pid(), *service.solver_pids()]
        assert len(others) == 2
        service.kill()
        until(lambda: not any(map(process_facts, others)), 10, "the end of the server and the solver")

        service.start()
        with session(service.url) as client:
            assert ask(client, "XX", check())["data"]["revision"] == 2
            assert is_as_serial(client, "XX")
        assert service.stop() == 0
        assert not folder.is_served(service.data_dir)

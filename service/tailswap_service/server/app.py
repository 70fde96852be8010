"""Starts the service. FastStream starts and stops the replica, and Starlette serves the HTTP routes."""

import logging
import os
import signal
import socket
import sys
import uuid
from contextlib import ExitStack
from pathlib import Path

import uvicorn
from faststream.asgi import AsgiFastStream
from starlette.applications import Starlette

from tailswap_service.errors import UserError
from tailswap_service.server.logs import log_as_json
from tailswap_service.server.replica import Replica
from tailswap_service.server.settings import Settings, read_settings
from tailswap_service.server.web import routes
from tailswap_service.server.web.reader import Reader
from tailswap_service.store import folder
from tailswap_service.store.embedded import embedded
from tailswap_service.store.url import Address, parse

log = logging.getLogger(__name__)

DEFAULT_HTTP = "127.0.0.1:8642"


def serve(url: str | None, data_dir: Path | None, http_address: str | None) -> None:
    """Runs until SIGTERM or Ctrl-C."""
    if sys.platform == "win32":
        raise UserError("the service runs on Linux and macOS; on Windows, use WSL or the Docker image")
    settings = read_settings()
    log_as_json(settings.log_level)
    # uvicorn stops the app first, and then raises the signal again for these handlers.
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(http_address))
        name = f"{socket.gethostname()}:{os.getpid()}:{uuid.uuid4().hex[:8]}"
        if not url:
            data_dir = data_dir or folder.default_folder()
            url = stack.enter_context(embedded(data_dir))
            stack.callback(folder.announce(data_dir).unlink, missing_ok=True)
            # Only one process can lock the folder. Under a fixed name, it takes over its own leases at
            # once after a crash, and does not wait for them to expire.
            name = "embedded"
        address = parse(url)
        host, port = listener.getsockname()[:2]
        fields = {"http": f"http://{f'[{host}]' if ':' in host else host}:{port}", "redis": address.shown}
        log.info("listening", extra={"fields": fields | {"replica": name}})
        app = build_app(address, settings, name)
        config = uvicorn.Config(
            app, loop="asyncio", ws="none", log_config=None, access_log=False, timeout_graceful_shutdown=1
        )
        uvicorn.Server(config).run([listener])


def build_app(address: Address, settings: Settings, name: str) -> Starlette:
    replica = Replica(address, settings, name)
    lifecycle = AsgiFastStream(replica.broker, logger=None)
    replica.attach(lifecycle)
    app = Starlette(
        routes=routes.routes(replica, Reader(address)),
        exception_handlers={UserError: routes.unavailable},
        lifespan=lambda _: lifecycle.start_lifespan_context(),
    )
    # Otherwise /healthz/ would be redirected, to a host name taken from the request.
    app.router.redirect_slashes = False
    return app


def _listen(text: str | None) -> socket.socket:
    """Opens the HTTP socket. If no address is given and the default port is taken, any free port is used."""
    if not text:
        try:
            return _listen(DEFAULT_HTTP)
        except UserError:
            return _listen("127.0.0.1:0")
    host, _, port = text.rpartition(":")
    if not (port.isdecimal() and int(port) < 2**16):
        raise UserError(f"--http: expected HOST:PORT, such as {DEFAULT_HTTP}, not {text!r}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host.strip("[]") or "127.0.0.1", int(port)), family=family)
    except OSError as error:
        raise UserError(f"--http: cannot listen on {text}: {error.strerror}") from None

"""The embedded server's data folder, and how other commands find the server that has it open."""

import hashlib
import os
import socket
import tempfile
from pathlib import Path
from urllib.parse import quote

from tailswap_service.errors import UserError

_MAX_SOCKET_PATH = 100  # the kernel allows 104 to 108 bytes


def default_folder() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "tailswap"


def socket_path(folder: Path) -> Path:
    """In the data folder, unless that path is too long for a socket."""
    inside = folder.resolve() / "valkey.sock"
    return inside if len(os.fsencode(inside)) <= _MAX_SOCKET_PATH else _link_to(folder).with_suffix(".sock")


def socket_url(folder: Path) -> str:
    return f"unix://{quote(str(socket_path(folder)))}"


def announce(folder: Path) -> Path:
    """Makes a link that lets a command find this folder without --data-dir. The caller removes it."""
    link = _link_to(folder)
    link.unlink(missing_ok=True)
    link.symlink_to(folder.resolve())
    return link


def find_server(folder: Path | None = None) -> str | None:
    """The URL of the server in the named folder; else in the default one; else of the only one running."""
    if not hasattr(socket, "AF_UNIX"):
        return None
    if folder is None and os.environ.get("TAILSWAP_DATA_DIR"):
        folder = Path(os.environ["TAILSWAP_DATA_DIR"])
    first = folder or default_folder()
    if is_served(first):
        return socket_url(first)
    if folder is not None:
        return None
    running = sorted(link.resolve() for link in _private_folder().glob("*.link") if is_served(link))
    if len(running) > 1:
        raise UserError(
            f"several servers are running; choose with --data-dir: {', '.join(map(str, running))}"
        )
    return socket_url(running[0]) if running else None


def is_served(folder: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(1)
        return probe.connect_ex(str(socket_path(folder))) == 0


def _link_to(folder: Path) -> Path:
    return _private_folder() / f"{hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]}.link"


def _private_folder() -> Path:
    temporary = tempfile.gettempdir()
    path = Path(temporary if len(temporary) < 60 else "/tmp") / f"tailswap-{os.getuid()}"
    path.mkdir(mode=0o700, exist_ok=True)
    facts = path.lstat()
    if facts.st_uid != os.getuid() or facts.st_mode & 0o077:
        raise UserError(f"{path} must be a folder that only you can open")
    return path

"""Writes the folder that the demo leaves behind. A file that the user has changed is moved aside first."""

import json
from hashlib import sha256
from itertools import count
from pathlib import Path

from tailswap_service.errors import UserError

MANIFEST = ".written.json"


class DemoFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._written = _read_manifest(path / MANIFEST)
        self._aside: Path | None = None

    def install(self, source: Path) -> list[tuple[Path, Path]]:
        """Copies in every file of `source`. Returns the old and the new path of each file moved aside."""
        moved = []
        try:
            for file in sorted(filter(Path.is_file, source.rglob("*"))):
                name, content = file.relative_to(source).as_posix(), file.read_bytes()
                target = self.path / name
                if self._is_the_users(name, content):
                    moved.append((target, self._move_aside(name)))
                target.parent.mkdir(parents=True, exist_ok=True)
                target.unlink(missing_ok=True)  # so that a hard link to the file keeps the old content
                target.write_bytes(content)
                self._written[name] = sha256(content).hexdigest()
                (self.path / MANIFEST).write_text(json.dumps({"version": 1, "sha256": self._written}))
        except OSError as error:
            raise UserError(
                f"cannot write {error.filename or self.path}: {error.strerror}; choose a folder with --dir"
            ) from None
        return moved

    def _is_the_users(self, name: str, content: bytes) -> bool:
        target = self.path / name
        if target.is_symlink() or target.is_dir():
            return True
        if not target.exists():
            return False
        found = target.read_bytes()
        return found != content and sha256(found).hexdigest() != self._written.get(name)

    def _move_aside(self, name: str) -> Path:
        places = (self.path / f"yours-{number}" for number in count(1))
        self._aside = self._aside or next(place for place in places if not place.exists())
        kept = self._aside / name
        kept.parent.mkdir(parents=True, exist_ok=True)
        return (self.path / name).rename(kept)


def _read_manifest(path: Path) -> dict[str, str]:
    """The hashes of the files that the demo last wrote. Without them, every file counts as the user's."""
    try:
        return dict(json.loads(path.read_bytes())["sha256"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}

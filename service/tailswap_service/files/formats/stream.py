"""Reads a text file piece by piece, so that a large export is never in memory whole."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, cast

from tailswap_service.files.findings import FileError
from tailswap_service.files.formats.text import MAX_FILE_BYTES, decode, wide_encoding

TEXT_SUFFIXES = ".csv", ".tsv", ".tab", ".txt"
PACKED_SUFFIXES = ".gz", ".zip"
PIECE_BYTES = 2**21
MAX_STREAM_BYTES = 2**31


def lines_of(path: Path, encoding: str | None) -> Iterator[str]:
    """The lines of a text file, which may be packed with gzip or be the only table in a zip file."""
    try:
        with ExitStack() as stack:
            file, size = _opened(path, stack), 0
            while piece := file.read(PIECE_BYTES):
                # UTF-16 cannot be cut at a line-feed byte, so it is decoded whole.
                whole = size == 0 and wide_encoding(piece)
                piece += file.read(MAX_FILE_BYTES) if whole else file.readline(MAX_FILE_BYTES)
                size += len(piece)
                if len(piece) > MAX_FILE_BYTES or size > MAX_STREAM_BYTES:
                    limit = MAX_STREAM_BYTES if size > MAX_STREAM_BYTES else MAX_FILE_BYTES
                    raise FileError(path, f"larger than the limit of {limit >> 20:,} MiB")
                yield from io.StringIO(decode(piece, encoding))
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or f"cannot be unpacked ({error})"
        raise FileError(path, cause) from None


def _opened(path: Path, stack: ExitStack) -> IO[bytes]:
    if path.suffix.lower() == ".gz":
        return cast(IO[bytes], stack.enter_context(gzip.open(path)))
    if path.suffix.lower() != ".zip":
        return stack.enter_context(path.open("rb"))
    archive = stack.enter_context(zipfile.ZipFile(path))
    members = [Path(name) for name in archive.namelist()]
    tables = [each for each in members if each.suffix.lower() in TEXT_SUFFIXES and each.name[0] != "."]
    if len(tables) != 1:
        raise FileError(path, f"holds {len(tables)} text tables, not one; unpack it, and name the folder")
    return stack.enter_context(archive.open(tables[0].as_posix()))

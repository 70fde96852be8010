"""From bytes to text: encodings, line ends and invisible characters."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from tailswap_service.files.findings import AmbiguityError, FileError, quoted

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = "cp1252", "cp1251", "gbk", "cp950", "cp932", "cp949"
_UNDECODED = re.compile("[\ud800-\udfff]")
_FENCE = re.compile(r"^```[\w-]*[ \t]*$", re.MULTILINE)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: ord(" "), 0x2212: ord("-")}
_INVISIBLE = str.maketrans("\xa0\u2007\u202f\u2009", "    ", "\ufeff\u200b\u200e\u200f")


def read_bytes(path: Path | str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(path, error.strerror) from None
    if len(content) > MAX_FILE_BYTES:
        raise FileError(path, f"larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return content


def read_text(path: Path | str, encoding: str | None) -> str:
    return decode(read_bytes(path), encoding)


def decode(content: bytes, encoding: str | None) -> str:
    """Text with plain line ends and spaces.

    Bytes of an unknown code page are kept as surrogates. They matter only in a value that is used,
    and `tidy` refuses them there; in a title or a comment they do no harm.
    """
    if wide := wide_encoding(content):
        text = content.decode(wide, "replace").replace("\ufffd", "\ud800")
    else:
        text = content.decode("utf-8", "surrogateescape")
        if encoding and _UNDECODED.search(text):
            text = _from_code_page(content, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    return _FENCE.sub("", text) if "```" in text else text


def wide_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if abs(even - odd) > len(content[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(content: bytes, encoding: str) -> str:
    if len(bytes(range(128, 256)).decode(encoding, "replace")) < 128:
        return content.decode(encoding, "surrogateescape")
    # A file may mix UTF-8 with pasted rows in a one-byte code page, so each line is judged alone.
    # Such a line is almost never valid UTF-8 by accident.
    lines = ((line, line.decode("utf-8", "surrogateescape")) for line in content.splitlines(keepends=True))
    return "".join(
        line.decode(encoding, "surrogateescape") if _UNDECODED.search(text) else text for line, text in lines
    )


def tidy(value: str) -> str:
    """A value without padding, and with each accent in its composed form."""
    if not value.isascii():
        if _UNDECODED.search(value):
            raise AmbiguityError(_which_code_page(value), "--encoding")
        value = unicodedata.normalize("NFC", value).translate(_INVISIBLE)
    return value.strip("\0").strip()


def narrow(value: str) -> str:
    """Full-width letters and digits as plain ones, for codes, numbers and times."""
    return value if value.isascii() else value.translate(_NARROW)


def legacy_readings(value: str) -> dict[str, str]:
    """What each common code page makes of a value with undecoded bytes. Empty for any other value."""
    readings = {}
    for name in _CODE_PAGES if not value.isascii() and _UNDECODED.search(value) else ():
        with suppress(UnicodeError):
            readings[name] = value.encode("utf-8", "surrogateescape").decode(name)
    return readings


def _which_code_page(value: str) -> str:
    readings = [f"{name} reads {quoted(text)}" for name, text in legacy_readings(value).items()]
    advice = "the text is not UTF-8; save the file as UTF-8, or name its code page with --encoding"
    return f"{advice} ({', '.join(readings)})" if readings else advice

"""The hashes that link an airline's log into a chain, so that an auditor can detect any change to it.

Each outcome holds the hash of its input, the hash of the outcome before it, and its own hash. Every hash is
SHA-256 over the exact bytes, written in lower-case hexadecimal.
"""

from collections.abc import Mapping
from hashlib import sha256

__all__ = ["GENESIS", "body_hash", "input_hash", "is_intact", "sealed"]

GENESIS = "0" * 64
"""The `previoushash` of an airline's first outcome."""

_OPENING, _CLOSING = b',"hash":"', b'"}'
_SEAL_LENGTH = len(_OPENING) + len(GENESIS) + len(_CLOSING)


def input_hash(fields: Mapping[bytes, bytes]) -> str:
    """The hash of an input's stream entry.

    The fields are sorted by name, and each name and value is hashed as `LENGTH:BYTES`. For example, the
    entry `data={}` is hashed as `4:data2:{}`.
    """
    digest = sha256()
    for field in sorted(fields.items()):
        for part in field:
            digest.update(b"%d:" % len(part))
            digest.update(part)
    return digest.hexdigest()


def body_hash(body: bytes) -> str:
    """The hash of an outcome's JSON without its `hash` member."""
    return sha256(body).hexdigest()


def sealed(body: bytes, seal: str) -> bytes:
    """The JSON object `body`, with `seal` added as its last member, `hash`."""
    return body[:-1] + _OPENING + seal.encode() + _CLOSING


def is_intact(outcome: bytes) -> bool:
    """Whether an outcome's `hash` member matches the rest of its bytes."""
    body = outcome[:-_SEAL_LENGTH] + b"}"
    return outcome == sealed(body, body_hash(body))

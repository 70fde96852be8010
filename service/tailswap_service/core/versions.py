"""The versions that an outcome records, so that an audit can tell why a decision would differ today."""

from functools import cache
from importlib.metadata import version

RULES_VERSION = 2
"""Raised when an outcome must be folded or audited differently. `legacy` keeps the earlier rules."""

_LIBRARIES = ("airportsdata", "highspy", "networkx", "numpy", "pylmcf", "tzdata")


@cache
def product_version() -> str:
    return version("tailswap")


@cache
def library_versions() -> str:
    """The libraries that can change a plan, as in "highspy 1.16.0, numpy 2.3.1"."""
    return ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)

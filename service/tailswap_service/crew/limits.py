"""Reads the table of duty and rest limits that `--rules` names."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from tailswap_schemas.crew.limits import BUILT_IN, CrewLimits, built_in_limits
from tailswap_service.errors import UserError
from tailswap_service.text import complaint


def read_limits(rules: str) -> CrewLimits:
    """`rules` is `faa`, `easa`, or the path of a TOML file with the same keys as those two."""
    if rules.lower() in BUILT_IN:
        return built_in_limits(rules.lower())
    try:
        return CrewLimits.model_validate(tomllib.loads(Path(rules).read_text(encoding="utf-8-sig")))
    except OSError as error:
        raise UserError(f"{rules}: {error.strerror}; give faa, easa or the path of a TOML file") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{rules}: not a UTF-8 TOML file: {error}") from None
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, fault['loc']))}: {complaint(fault)}" for fault in error.errors())
        raise UserError(f"{rules}: {'; '.join(faults)}") from None

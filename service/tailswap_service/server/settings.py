"""The service's settings, from TAILSWAP_* environment variables."""

from typing import Literal

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from tailswap_service.errors import UserError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="TAILSWAP_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    solvers: int = Field(8, ge=1, le=256, description="The most solver processes at once.")
    time_limit_seconds: float = Field(120, gt=0, description="The safety limit on one try at an event.")
    memory_limit_mb: int = Field(4096, ge=256, le=2**30, description="The cap on each solver process.")
    tries: int = Field(3, ge=1, description="Tries at an event that crashes or hangs, before giving up.")
    lease_seconds: float = Field(6, ge=0.5, description="How long a dead replica keeps its airlines.")
    snapshot_every: int = Field(100, ge=1, description="Events between snapshots.")
    stall_seconds: float = Field(60, gt=0, description="How long Redis may be silent before /healthz fails.")
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, value: str) -> str:
        return value.lower()


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"TAILSWAP_{str(fault['loc'][0]).upper()}: {fault['msg']}" for fault in error.errors())
        raise UserError("; ".join(faults)) from None

"""The server's settings, each read from the environment as SEIRD_<NAME>."""

import os
from ipaddress import ip_network

from pydantic import BaseModel, ConfigDict, Field, field_validator

from seird_core.errors import InputError
from seird_core.formats import validated


class Configuration(BaseModel):
    model_config = ConfigDict(frozen=True)

    database_url: str = Field(default="", repr=False)  # SQLite in SEIRD_HOME if empty
    queue_limit: int = Field(default=50, ge=1)  # unfinished runs in all
    visitor_job_limit: int = Field(default=3, ge=1)  # unfinished runs of one visitor
    visitor_storage_mb: float = Field(default=1000, gt=0)
    job_seconds: float = Field(default=1800, gt=0)
    heartbeat_seconds: float = Field(
        default=20, ge=1
    )  # of silence, after which a worker counts as dead
    upload_mb: int = Field(default=50, ge=1, le=200)
    embedded_worker: bool = True  # a web process runs jobs itself when no worker is alive
    web_processes: int = Field(default=2, ge=1)
    path_prefix: str = ""
    password: str = Field(default="", repr=False)
    user_header: str = ""
    trusted_proxies: str = "127.0.0.1,::1"
    cdc_downloads: bool = True  # whether a visitor may have the server fetch CDC's latest data
    cdc_url: str = "https://data.cdc.gov"
    cdc_token: str = Field(default="", repr=False)

    @property
    def has_sign_in(self) -> bool:
        return bool(self.password or self.user_header)

    @field_validator("path_prefix")
    @classmethod
    def _one_leading_slash(cls, prefix: str) -> str:
        return f"/{prefix.strip('/')}".rstrip("/")

    @field_validator("trusted_proxies")
    @classmethod
    def _networks(cls, networks: str) -> str:
        return ",".join(str(ip_network(each.strip())) for each in networks.split(","))


def read_configuration() -> Configuration:
    given = {name: os.environ.get(f"SEIRD_{name.upper()}") for name in Configuration.model_fields}
    try:
        return validated(Configuration, {name: value for name, value in given.items() if value})
    except InputError as error:
        raise InputError(
            f"The setting SEIRD_{str(error.field).upper()} is wrong. {error}"
        ) from None

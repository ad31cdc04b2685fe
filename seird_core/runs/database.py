"""The connection to SQLite or PostgreSQL, its transactions and its migrations."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from seird_core.errors import InputError
from seird_core.locations import home
from seird_core.runs.schema import REVISION

_WRITE_LOCK = 0x5E12D  # PostgreSQL's advisory lock, which stands in for SQLite's single writer
log = logging.getLogger(__name__)


class StoreError(InputError):
    """The database failed. The transaction was rolled back, so nothing is half saved."""


class Database:
    def __init__(self, url: str = "") -> None:
        self.url = _parse_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        options = {"timeout": 30} if self.is_sqlite else {"connect_timeout": 5}
        self.engine = sa.create_engine(self.url, pool_pre_ping=True, connect_args=options)
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _prepare_sqlite)
        with self.writing() as connection:
            migrate(connection)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.begin() as connection:
                yield connection
        except SQLAlchemyError as error:
            log.warning("The database failed: %s", getattr(error, "orig", error))
            raise StoreError(
                f"The database {_diagnose(error)}, so nothing was changed. Try again."
            ) from error

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One writer at a time, so that a limit checked in a transaction still holds at its end."""
        with self.reading() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITE_LOCK)))
            yield connection

    @property
    def now(self) -> sa.ColumnElement[float]:
        """The database's clock, in seconds since 1970: machines' clocks may disagree."""
        if self.is_sqlite:
            return (sa.func.julianday("now", type_=sa.Double) - 2440587.5) * 86400
        return sa.cast(sa.extract("epoch", sa.func.clock_timestamp()), sa.Double)


def migrate(connection: sa.Connection) -> None:
    if sa.inspect(connection).has_table("alembic_version"):
        found = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if found == REVISION:
            return
        if int(found) > int(REVISION):
            raise StoreError(
                f"The store has schema version {found}, which is newer than this release can "
                f"read (version {REVISION}). Upgrade to open it."
            )
    from alembic import command, config  # slow to import, and seldom needed

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option(
        "script_location", str(Path(__file__).parent / "migrations").replace("%", "%%")
    )
    command.upgrade(settings, "head")


def _parse_url(text: str) -> sa.URL:
    if not text:
        try:
            home().mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(f"Cannot make SEIRD_HOME, {home()}: {error.strerror}.") from None
        return sa.URL.create("sqlite", database=str(home() / "store.db"))
    try:
        url = sa.make_url(text)
    except (ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or not url.database:
        raise InputError("SEIRD_DATABASE_URL must be a postgresql:// URL or a sqlite:/// file.")
    return url


def _prepare_sqlite(connection: Any, _: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    with suppress(sqlite3.OperationalError):  # another process is switching it at this moment
        connection.execute("PRAGMA journal_mode = WAL")


def _diagnose(error: SQLAlchemyError) -> str:
    """In words that name no host or path."""
    text = str(getattr(error, "orig", error)).lower()
    causes = {
        "full": "is full",
        "no space": "is full",
        "readonly": "is read-only",
        "read-only": "is read-only",
        "locked": "is busy",
        "connect": "cannot be reached",
        "unable to open": "cannot be opened",
    }
    return next((cause for clue, cause in causes.items() if clue in text), "refused the request")

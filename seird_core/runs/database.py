"""The connection to SQLite or PostgreSQL, its transactions and its migrations."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from seird_core.errors import InputError
from seird_core.locations import home
from seird_core.runs.faults import StoreError, report_fault
from seird_core.runs.schema import REVISION

WAIT_SECONDS = 30  # for a lock
IDLE_SECONDS = 20  # within a transaction. It is the shorter, so a paused process loses its locks.
SILENT_SECONDS = 40  # for any answer. It is the longest, so a wait for a lock is named as such.
_WRITE_LOCK = 0x5E12D  # PostgreSQL's advisory lock, which stands in for SQLite's single writer


class Database:
    def __init__(self, url: str = "") -> None:
        self.url = parse_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if not url:
            _make_home()
        try:
            self.engine = sa.create_engine(self.url, pool_pre_ping=True)
        except ArgumentError:  # its words may quote the URL
            raise InputError(
                "SEIRD_DATABASE_URL has a host or a port that cannot be read."
            ) from None
        sa.event.listen(self.engine, "do_connect", lambda *_: self.connect())
        with self.writing() as connection:
            migrate(connection)

    def connect(self) -> Any:
        """A connection of the driver's own, for the pool or the queue."""
        arguments, keywords = self.engine.dialect.create_connect_args(self.url)
        return (_to_sqlite if self.is_sqlite else _to_postgresql)(*arguments, **keywords)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.begin() as connection:
                yield connection
        except SQLAlchemyError as error:
            raise report_fault(error, self.url) from None

    @contextmanager
    def signalling(self) -> Iterator[sa.Connection]:
        """For progress and heartbeats. Each statement commits itself, so no lock outlasts it."""
        try:
            with self.engine.connect() as connection:
                yield connection.execution_options(isolation_level="AUTOCOMMIT")
        except SQLAlchemyError as error:
            raise report_fault(error, self.url) from None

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


def parse_url(text: str) -> sa.URL:
    if not text:
        return sa.URL.create("sqlite", database=str(home() / "store.db"))
    if re.match(r"postgres[^:]*://[^:/]*:[^@]*@[^?]*@", text):  # its end would pass for the host
        raise InputError("In SEIRD_DATABASE_URL, write a password's @ as %40.")
    try:
        url = sa.make_url(text)
    except (ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        query = {"connect_timeout": "5", **url.query}
        return url.set(drivername="postgresql+psycopg", query=query)
    if url.get_backend_name() != "sqlite" or not url.database:
        raise InputError(
            "SEIRD_DATABASE_URL must be a postgresql:// URL with one host, or a sqlite:/// file."
        )
    return url.set(drivername="sqlite")


def _make_home() -> None:
    try:
        home().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(f"Cannot make SEIRD_HOME, {home()}: {error.strerror}.") from None


def _to_sqlite(*arguments: Any, **keywords: Any) -> Any:
    connection = sqlite3.connect(*arguments, **keywords | {"timeout": WAIT_SECONDS})
    connection.execute("PRAGMA foreign_keys = ON")
    with suppress(sqlite3.OperationalError):  # another process is switching it at this moment
        connection.execute("PRAGMA journal_mode = WAL")
    return connection


def _to_postgresql(*arguments: Any, **keywords: Any) -> Any:
    from seird_core.runs.postgresql import ImpatientConnection  # slow to import

    connection = ImpatientConnection.connect(*arguments, **keywords)
    connection.seconds = SILENT_SECONDS
    connection.execute(f"SET lock_timeout = '{WAIT_SECONDS}s'")
    connection.execute(f"SET idle_in_transaction_session_timeout = '{IDLE_SECONDS}s'")
    connection.commit()
    return connection

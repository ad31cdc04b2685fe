"""The huey queue, beside the store. A message only says that a job may be waiting."""

import json
import logging
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from huey import PostgresHuey, SqliteHuey
from huey.registry import Message
from huey.serializer import Serializer

from seird_core.runs.database import WAIT_SECONDS, Database
from seird_core.runs.faults import StoreError, report_fault
from seird_core.runs.schema import QUEUED, jobs

log = logging.getLogger(__name__)


class _JsonSerializer(Serializer):
    """huey would pickle."""

    def _serialize(self, message: Any) -> bytes:
        return json.dumps(message._asdict()).encode()

    def _deserialize(self, data: bytes) -> Any:
        fields = json.loads(data)
        return Message(**fields | {"args": tuple(fields["args"])})


def run_job(job_id: str) -> None:
    """The task's name and signature. `Queue.take` hands its argument to a worker."""


class Queue:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._file = Path(f"{database.url.database}.queue")  # SQLite's only
        self._errors = (database.engine.dialect.loaded_dbapi.Error, OSError, ValueError)
        options = {"results": False, "serializer": _JsonSerializer(), "create_tables": False}
        self._huey = (
            SqliteHuey("seird", filename=str(self._file), timeout=WAIT_SECONDS, **options)
            if database.is_sqlite
            else PostgresHuey("seird", connection=database.connect, blocking=False, **options)
        )
        self._task = self._huey.task()(run_job)
        self._open()

    def announce(self, job_id: str, priority: float) -> None:
        self._attempt(lambda: self._task(job_id, priority=priority))

    def take(self) -> str | None:
        task = self._attempt(self._huey.dequeue)
        return task and task.args[0]

    def announced(self) -> set[str]:
        """The jobs that have a message waiting."""
        return {task.args[0] for task in self._attempt(self._huey.pending) or []}

    def _attempt(self, action: Callable[[], Any]) -> Any:
        """A lost message loses no job: `Jobs.recover` announces it again."""
        try:
            if self._inode() != self._opened:  # it was deleted, or another process rebuilt it
                self._open()
            return action()
        except StoreError:
            return None
        except self._errors as error:
            report_fault(error, self._database.url)
            if _is_damage(error):
                with suppress(StoreError):
                    self._open()
            return None

    def _open(self) -> None:
        """Make the tables, in a new file if the old one is damaged."""
        with self._database.writing() as connection:  # so that no two processes do it at once
            try:
                self._huey.storage.close()
                if self._database.is_sqlite and not self._is_sound():
                    for suffix in ("", "-wal", "-shm"):
                        Path(f"{self._file}{suffix}").unlink(missing_ok=True)
                    # Marked stale, the waiting jobs are announced again at once.
                    waiting = jobs.update().where(jobs.c.status == QUEUED)
                    connection.execute(waiting.values(heartbeat=0))
                self._huey.storage.initialize_schema()
            except self._errors as error:
                raise report_fault(error, self._database.url) from None
            self._opened = self._inode()

    def _is_sound(self) -> bool:
        if self._inode() is None:
            return False
        try:
            if self._huey.storage.sql("PRAGMA quick_check", results=True) == [("ok",)]:
                return True
        except sqlite3.Error as error:
            if not _is_damage(error):
                raise
        finally:
            self._huey.storage.close()
        log.warning("The queue's file is damaged, so it is being rebuilt. No run is lost.")
        return False

    def _inode(self) -> int | None:
        """Of the queue's file, unless that is absent or empty."""
        with suppress(FileNotFoundError):
            if self._database.is_sqlite and (status := self._file.stat()).st_size:
                return status.st_ino
        return None


def _is_damage(error: Exception) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))

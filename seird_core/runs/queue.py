"""The huey queue, beside the store. A message only says that a job may be waiting."""

import json
import logging
import sqlite3
from collections.abc import Callable
from typing import Any

from huey import PostgresHuey, SqliteHuey
from huey.registry import Message
from huey.serializer import Serializer

from seird_core.runs.database import Database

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
        options = {"results": False, "serializer": _JsonSerializer()}
        self._errors: tuple[type[Exception], ...] = (sqlite3.Error,)
        with database.writing():  # two processes must not create huey's tables at once
            if database.is_sqlite:
                self._huey = SqliteHuey(
                    "seird", filename=f"{database.url.database}.queue", timeout=30, **options
                )
            else:
                import psycopg

                dsn = database.url.set(drivername="postgresql").render_as_string(
                    hide_password=False
                )
                self._huey = PostgresHuey(
                    "seird", dsn=dsn, blocking=False, connect_timeout=5, **options
                )
                self._errors = (psycopg.Error,)
        self._task = self._huey.task()(run_job)

    def announce(self, job_id: str, priority: int) -> None:
        self._attempt(lambda: self._task(job_id, priority=priority))

    def take(self) -> str | None:
        task = self._attempt(self._huey.dequeue)
        return task and task.args[0]

    def is_empty(self) -> bool:
        return self._attempt(self._huey.pending_count) == 0

    def _attempt(self, action: Callable[[], Any]) -> Any:
        """A lost message loses no job: `Jobs.recover` announces it again."""
        try:
            return action()
        except self._errors as error:
            log.warning("The queue failed: %s", error)
            return None

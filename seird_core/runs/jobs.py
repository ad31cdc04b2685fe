"""Runs as a visitor sees them: submit, watch and cancel. The job table is the truth."""

import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from seird_core.configuration import Configuration
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.storage import dataset_from_bytes, dataset_to_bytes, fingerprint
from seird_core.errors import InputError
from seird_core.fitting.fits import with_disease
from seird_core.fitting.settings import FitSettings, parse_settings
from seird_core.projection.backtests import BacktestSettings, plan_origins
from seird_core.runs.faults import StoreError
from seird_core.runs.planning import PLAN, PlanSettings
from seird_core.runs.queue import Queue
from seird_core.runs.schema import (
    CANCELLED,
    DONE,
    FAILED,
    QUEUED,
    RUNNING,
    UNFINISHED,
    items,
    jobs,
    runs,
    workers,
)
from seird_core.runs.store import EVERYONE, Store, has_id, new_id
from seird_core.version import __version__

MOST_ATTEMPTS = 2
_MOST_PARTS = 16  # into which a backtest is split
_HEAD_START = 1e10  # seconds: more than any run has waited


@dataclass(frozen=True)
class Status:
    state: str
    ahead: int  # runs that will start before this one
    fraction: float
    progress: dict[str, Any]  # a fit's FitProgress
    error: str | None


class Jobs:
    def __init__(self, store: Store, configuration: Configuration) -> None:
        self.store, self.database, self.configuration = store, store.database, configuration
        self.queue = Queue(store.database)

    def submit(
        self,
        owner: str,
        name: str,
        data: Dataset,
        settings: FitSettings | BacktestSettings | PlanSettings,
        id: str | None = None,
    ) -> str:
        """Check and queue a run, and return its id. If `id` exists already, nothing is added."""
        if isinstance(settings, FitSettings):
            settings = with_disease(data, settings)
            kind, origins = "fit", list[str]()
        elif isinstance(settings, PlanSettings):
            kind, origins = PLAN, []
        else:
            settings = settings.model_copy(update={"fit": with_disease(data, settings.fit)})
            kind, origins = "backtest", [str(day) for day in plan_origins(data, settings)]
        parts = {
            new_id(): origins[i::_MOST_PARTS] for i in range(max(min(len(origins), _MOST_PARTS), 1))
        }
        run = {
            "id": (id := id or new_id()),
            "status": QUEUED,
            "settings": settings.model_dump(mode="json"),
            "data": zlib.compress(dataset_to_bytes(data)),
            "data_hash": fingerprint(data),
            "product_version": __version__,
        }
        with self.database.writing() as connection:
            if connection.scalar(sa.select(items.c.id).where(has_id(id))):
                return id
            self._check_room(connection, owner)
            self.store.insert(connection, id, owner, kind, name, None)
            connection.execute(runs.insert().values(run))
            for job_id, part in parts.items():
                job = {"id": job_id, "run_id": id, "status": QUEUED, "origins": part, "attempts": 0}
                connection.execute(jobs.insert().values(heartbeat=self.database.now, **job))
        self._announce(jobs.c.run_id == id)
        return id

    def inputs(self, id: str) -> tuple[Dataset, dict[str, Any]]:
        """The data and settings that a run was given."""
        query = sa.select(runs.c.data, runs.c.settings).join(items).where(has_id(id))
        with self.database.reading() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise InputError("That run does not exist here. It may have been deleted.")
        return dataset_from_bytes(zlib.decompress(row.data)), row.settings

    def finished_fits(self, owner: str, data_hash: str) -> list[tuple[str, FitSettings]]:
        """The ids and settings of an owner's fits of these data, the newest first."""
        query = sa.select(runs.c.id, runs.c.settings).join(items).order_by(items.c.created.desc())
        query = query.where(items.c.owner == owner, items.c.kind == "fit")
        query = query.where(runs.c.data_hash == data_hash, runs.c.status == DONE)
        with self.database.reading() as connection:
            return [(id, parse_settings(values)) for id, values in connection.execute(query)]

    def status(self, id: str) -> Status:
        item = self.store.item(id, "fit", "backtest", PLAN)
        earlier = sa.and_(items.c.created < item.created, items.c.id != id)
        if item.kind != "backtest":  # fits and plans go before backtests
            before = sa.and_(earlier, items.c.kind != "backtest")
        else:
            before = sa.or_(earlier, items.c.kind != "backtest")
        with self.database.reading() as connection:
            error = connection.scalar(sa.select(runs.c.error).where(runs.c.id == id))
            parts = connection.execute(
                sa.select(jobs.c.status, jobs.c.progress).where(jobs.c.run_id == id)
            ).all()
            ahead = connection.scalar(_count_runs(runs.c.status == QUEUED, before))
        done = [
            1 if state == DONE else (progress or {}).get("fraction", 0) for state, progress in parts
        ]
        fraction = sum(done) / len(done) if done else float(item.status == DONE)
        return Status(
            item.status, ahead or 0, fraction, (parts[0].progress if parts else None) or {}, error
        )

    def cancel(self, owner: str, id: str) -> None:
        with self.database.writing() as connection:
            if not connection.scalar(_count_runs(has_id(id), items.c.owner == owner)):
                raise InputError("You can cancel only your own runs.")
            end_run(connection, id, CANCELLED)

    def has_worker(self) -> bool:
        with self.database.reading() as connection:
            return bool(
                connection.scalar(sa.select(sa.func.count()).where(~self._is_stale(workers)))
            )

    def recover(self) -> None:
        """Retry a dead worker's job once, then fail it. Announce again any job that was lost."""
        stale = sa.select(jobs.c.id, jobs.c.run_id, jobs.c.status, jobs.c.attempts).where(
            jobs.c.status.in_(UNFINISHED), self._is_stale(jobs)
        )
        with self.database.reading() as connection:
            if not connection.execute(stale).first():
                return
        with self.database.writing() as connection:
            connection.execute(workers.delete().where(self._is_stale(workers)))
            found = connection.execute(stale.with_for_update()).all()  # against a late heartbeat
            for job in found:
                if job.status == RUNNING and job.attempts >= MOST_ATTEMPTS:
                    end_run(
                        connection, job.run_id, FAILED, "Its worker stopped twice while running it."
                    )
            ids = {job.id for job in found}
            waiting = {
                "status": QUEUED,
                "worker": None,
                "progress": None,
                "heartbeat": self.database.now,
            }
            connection.execute(jobs.update().where(jobs.c.id.in_(ids)).values(waiting))
        self._announce(jobs.c.id.in_(ids - self.queue.announced()))

    def _announce(self, which: sa.ColumnElement[bool]) -> None:
        """A job's place follows from when its run was asked for, so a retry keeps it."""
        query = sa.select(jobs.c.id, jobs.c.origins, items.c.created).where(which)
        with suppress(StoreError):  # the job is saved, and `recover` will try again
            with self.database.reading() as connection:
                found = connection.execute(query.join(items, items.c.id == jobs.c.run_id)).all()
            for job in found:
                self.queue.announce(job.id, _priority(job.origins) * _HEAD_START - job.created)

    def _is_stale(self, table: sa.Table) -> sa.ColumnElement[bool]:
        return table.c.heartbeat < self.database.now - self.configuration.heartbeat_seconds

    def _check_room(self, connection: sa.Connection, owner: str) -> None:
        if owner == EVERYONE:
            return
        limits, unfinished = self.configuration, runs.c.status.in_(UNFINISHED)
        if (
            connection.scalar(_count_runs(unfinished, items.c.owner == owner)) or 0
        ) >= limits.visitor_job_limit:
            raise InputError(
                f"You have {limits.visitor_job_limit} runs under way, which is the limit. "
                "Wait for one to end, or cancel it."
            )
        if (connection.scalar(_count_runs(unfinished)) or 0) >= limits.queue_limit:
            raise InputError(
                f"The queue is full, with {limits.queue_limit} runs. Try again shortly."
            )


def end_run(connection: sa.Connection, id: str, status: str, error: str | None = None) -> None:
    """Its jobs are deleted, and a worker that finds its job gone stops."""
    unfinished = runs.update().where(runs.c.id == id, runs.c.status.in_(UNFINISHED))
    connection.execute(unfinished.values(status=status, error=error))
    connection.execute(jobs.delete().where(jobs.c.run_id == id))


def _count_runs(*conditions: sa.ColumnElement[bool]) -> sa.Select:
    return sa.select(sa.func.count()).select_from(runs.join(items)).where(*conditions)


def _priority(origins: list[str]) -> int:
    return 0 if origins else 1

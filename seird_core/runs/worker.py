"""A worker: take a job, keep its heartbeat going, and save its result whole or not at all."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import pandas as pd
import sqlalchemy as sa

from seird_core.errors import CancelledError, InputError
from seird_core.fitting.fits import run_fit
from seird_core.fitting.progress import FitProgress
from seird_core.fitting.settings import parse_settings
from seird_core.fitting.storage import fit_to_bytes
from seird_core.projection.backtest_storage import backtest_from_bytes, backtest_to_bytes
from seird_core.projection.backtests import (
    Backtest,
    BacktestSettings,
    plan_origins,
    score_origin,
    vintage_notes,
)
from seird_core.projection.planning.progress import PlanProgress
from seird_core.runs.faults import StoreError
from seird_core.runs.jobs import Jobs, end_run
from seird_core.runs.planning import compute_plan
from seird_core.runs.schema import DONE, FAILED, QUEUED, RUNNING, items, jobs, runs, workers
from seird_core.runs.store import new_id

log = logging.getLogger(__name__)
_IDLE_SECONDS = 0.15
_REPORT_SECONDS = 0.2


@dataclass(frozen=True)
class _Job:
    id: str
    run_id: str
    origins: list[str]
    deadline: float


class Worker:
    def __init__(self, service: Jobs) -> None:
        self.id, self.stopping = new_id(), threading.Event()
        self._service, self._database = service, service.database
        self._current = ""
        self._reported = 0.0

    def work(self) -> None:
        """Until `stopping` is set. A database that is away is waited for."""
        pulse = self._repeat(self.beat)
        self._repeat(self._service.recover)  # apart, since it may have to wait for a lock
        while not self.stopping.is_set():
            try:
                self.stopping.wait(0 if self.work_once() else _IDLE_SECONDS)
            except StoreError:
                self.stopping.wait(1)  # the job's heartbeat lapses, and it is retried
        pulse.join()
        with suppress(StoreError), self._database.writing() as connection:
            connection.execute(workers.delete().where(workers.c.id == self.id))

    def work_once(self) -> bool:
        job_id = self._service.queue.take()
        if job_id is None:
            return False
        if job := self._claim(job_id):
            try:
                self._current = job.id
                self._run(job)
            finally:
                self._current = ""
        return True

    def _run(self, job: _Job) -> None:
        log.info("Started job %s of run %s", job.id[:8], job.run_id[:8])
        try:
            result = self._compute(job)
        except CancelledError:
            self._hand_back(job)
        except StoreError:
            raise
        except InputError as error:
            self._fail(job, str(error))
        except Exception:
            log.exception("Job %s failed", job.id[:8])
            self._fail(
                job, "The computation failed unexpectedly. The server's log has the details."
            )
        else:
            try:
                self._finish(job, result)
            except StoreError as error:
                self._fail(job, f"The result could not be saved. {error}")

    def _compute(self, job: _Job) -> bytes:
        data, settings = self._service.inputs(job.run_id)
        store = self._service.store
        if "question" in settings:
            return compute_plan(store, data, settings, lambda now: self._hear(job, now))
        if not job.origins:
            return fit_to_bytes(
                run_fit(data, parse_settings(settings), lambda now: self._hear(job, now))
            )
        backtest, parts = BacktestSettings.model_validate(settings), list[pd.DataFrame]()

        def hear(now: FitProgress) -> None:
            self._hear(job, FitProgress(now.stage, (len(parts) + now.fraction) / len(job.origins)))

        for origin in job.origins:
            hear(FitProgress("searching", 0))
            parts.append(score_origin(data, backtest, date.fromisoformat(origin), hear))
        notes = vintage_notes(data, plan_origins(data, backtest))
        return backtest_to_bytes(Backtest(pd.concat(parts), backtest.disease, notes))

    def _hear(self, job: _Job, progress: FitProgress | PlanProgress) -> None:
        if self.stopping.is_set():
            raise CancelledError
        if time.monotonic() > job.deadline:
            limit = self._service.configuration.job_seconds
            raise InputError(
                f"It reached the time limit of {limit:g} seconds. "
                "Use less data or a shorter search."
            )
        if time.monotonic() > self._reported + _REPORT_SECONDS or progress.stage == "compiling":
            self._reported = time.monotonic()
            with suppress(StoreError), self._database.signalling() as connection:
                if not self._update(connection, job.id, progress=asdict(progress)):
                    raise CancelledError

    def _claim(self, job_id: str) -> _Job | None:
        """Only one worker's update can find the job queued, however often it was announced."""
        claim = jobs.update().where(jobs.c.id == job_id, jobs.c.status == QUEUED)
        claim = claim.values(
            status=RUNNING,
            worker=self.id,
            attempts=jobs.c.attempts + 1,
            heartbeat=self._database.now,
        )
        with self._database.writing() as connection:
            row = connection.execute(claim.returning(jobs.c.run_id, jobs.c.origins)).first()
            if row is None:
                return None
            connection.execute(runs.update().where(runs.c.id == row.run_id).values(status=RUNNING))
        return _Job(
            job_id,
            row.run_id,
            row.origins,
            time.monotonic() + self._service.configuration.job_seconds,
        )

    def _update(self, connection: sa.Connection, job_id: str, **values: Any) -> bool:
        """False if the job is no longer this worker's."""
        own = jobs.update().where(jobs.c.id == job_id, jobs.c.worker == self.id)
        return bool(
            connection.execute(own.values({"heartbeat": self._database.now} | values)).rowcount
        )

    def _finish(self, job: _Job, result: bytes) -> None:
        siblings = sa.select(jobs.c.result).where(jobs.c.run_id == job.run_id, jobs.c.id != job.id)
        with self._database.writing() as connection:
            if not self._update(
                connection, job.id, status=DONE, result=result if job.origins else None
            ):
                return
            others = list(connection.scalars(siblings))
            if None not in others:
                content = _join_backtests([result, *others]) if job.origins else result
                connection.execute(
                    items.update().where(items.c.id == job.run_id).values(content=content)
                )
                end_run(connection, job.run_id, DONE)
        log.info("Finished job %s of run %s", job.id[:8], job.run_id[:8])

    def _fail(self, job: _Job, message: str) -> None:
        with self._database.writing() as connection:
            if self._update(connection, job.id):
                end_run(connection, job.run_id, FAILED, message)

    def _hand_back(self, job: _Job) -> None:
        """A job stopped by a clean shutdown is not held against it. A cancelled one is gone."""
        waiting = {
            "status": QUEUED,
            "worker": None,
            "progress": None,
            "attempts": jobs.c.attempts - 1,
        }
        with self._database.writing() as connection:
            self._update(connection, job.id, heartbeat=0, **waiting)
        self._service.recover()  # which announces it again

    def beat(self) -> None:
        """Show that this worker, and its job, are alive."""
        beat = {"id": self.id, "heartbeat": self._database.now}
        with self._database.signalling() as connection:
            own = workers.update().where(workers.c.id == self.id)
            if not connection.execute(own.values(beat)).rowcount:
                connection.execute(workers.insert().values(beat))
            self._update(connection, self._current)

    def _repeat(self, chore: Callable[[], None]) -> threading.Thread:
        def repeat() -> None:
            while not self.stopping.is_set():
                with suppress(StoreError):
                    chore()
                self.stopping.wait(self._service.configuration.heartbeat_seconds / 8)

        (thread := threading.Thread(target=repeat, daemon=True)).start()
        return thread


def _join_backtests(parts: list[bytes]) -> bytes:
    backtests = [backtest_from_bytes(part) for part in parts]
    rows = pd.concat(each.rows for each in backtests).sort_values("origin", kind="stable")
    return backtest_to_bytes(replace(backtests[0], rows=rows))

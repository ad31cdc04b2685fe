"""One process's way into the store and the queue, with the objects it has opened lately."""

import hashlib
import os
import threading
import time
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from seird_core.configuration import Configuration, read_configuration
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.publishers.bundled import BUNDLED, load_bundled
from seird_core.datasets.storage import dataset_from_bytes, fingerprint
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.fitting.settings import FitSettings
from seird_core.fitting.storage import fit_from_bytes
from seird_core.projection.backtest_storage import backtest_from_bytes
from seird_core.projection.backtests import Backtest
from seird_core.runs.database import Database
from seird_core.runs.faults import StoreError
from seird_core.runs.jobs import Jobs, Status
from seird_core.runs.schema import DONE, FAILED, UNFINISHED
from seird_core.runs.store import EVERYONE, Store
from seird_core.runs.worker import Worker
from seird_core.version import __version__

FIRST_FIT = "texas-fall-2020"
_PARSERS: dict[str, Any] = {
    "dataset": dataset_from_bytes,
    "fit": fit_from_bytes,
    "backtest": backtest_from_bytes,
}
_opening = threading.Lock()
_failure: tuple[float, str] | None = None  # the last to open the store: when, and why


class Workspace:
    """A reference is an item's id, or a bundled name: for that data set, or its kept fit."""

    def __init__(self, configuration: Configuration) -> None:
        self.configuration = configuration
        self.store = Store(Database(configuration.database_url), configuration.visitor_storage_mb)
        self.jobs = Jobs(self.store, configuration)
        self._parse = lru_cache(maxsize=6)(
            lambda id, kind: _PARSERS[kind](self.store.content(id, kind))
        )
        self._embedded: threading.Thread | None = None

    def dataset(self, reference: str) -> Dataset:
        if reference in BUNDLED:
            return load_bundled(reference)
        item = self.store.item(reference, "dataset", "fit")
        if item.kind == "fit":
            return self.fit(reference).data
        data = self._parse(item.id, "dataset")
        return data if data.name == item.name else replace(data, name=item.name)

    def fit(self, reference: str, model: str = "extended") -> Fit:
        return self._parse(self.store.item(self.run_id(reference, model), "fit").id, "fit")

    def fit_if_finished(self, reference: str) -> Fit | None:
        """In one query at most, since every move of a slider asks. Nobody can delete a kept fit."""
        id = _kept_id(reference, "extended") if reference in BUNDLED else reference
        with suppress(InputError):
            if reference in BUNDLED or self.store.item(id, "fit").status == DONE:
                return self._parse(id, "fit")  # which refuses one that has no result yet
        return None

    def backtest(self, id: str) -> Backtest:
        return self._parse(self.store.item(id, "backtest").id, "backtest")

    def run_id(self, reference: str, model: str = "extended") -> str:
        """A kept fit is queued the first time that anyone asks for it."""
        if reference not in BUNDLED:
            return reference
        id = _kept_id(reference, model)
        try:
            self.store.item(id, "fit")
        except StoreError:
            raise
        except InputError:
            self.jobs.submit(
                EVERYONE, BUNDLED[reference], load_bundled(reference), FitSettings(model=model), id
            )
        return id

    def watch(self, reference: str, model: str = "extended") -> Status:
        """A run's status. Whoever waits also sees to it that the run cannot be stuck."""
        id = self.run_id(reference, model)
        status = self.jobs.status(id)
        if status.state in UNFINISHED:
            self.jobs.recover()
            self.ensure_worker()
        elif status.state == FAILED and reference in BUNDLED:
            self.store.delete(EVERYONE, id)  # so that the next visit tries again
        return status

    def ensure_worker(self) -> None:
        """Under `python app.py` or a bare gunicorn nobody starts a worker, so start one here."""
        with _opening:
            if (
                self.configuration.embedded_worker
                and not self._embedded
                and not self.jobs.has_worker()
            ):
                self._embedded = threading.Thread(target=Worker(self.jobs).work, daemon=True)
                self._embedded.start()


def workspace() -> Workspace:
    """Those who waited for an opening that failed share its fault, and do not each try again."""
    global _failure
    asked = time.monotonic()
    with _opening:
        if _failure and _failure[0] > asked:
            raise StoreError(_failure[1])
        try:
            return _workspace_of(os.getpid())
        except StoreError as error:
            _failure = time.monotonic(), str(error)
            raise


@cache
def _workspace_of(process: int) -> Workspace:
    """One for each process, because connections must not cross a fork."""
    return Workspace(read_configuration())


@cache
def _kept_id(name: str, model: str) -> str:
    recipe = (fingerprint(load_bundled(name)), model, __version__)
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:32]

"""Why the database failed, in words that are safe to show or log."""

import logging
import shutil
from contextlib import suppress
from pathlib import Path

import sqlalchemy as sa

from seird_core.errors import InputError

_FULL = "is on a disk that is full"
_CAUSES = {  # the first clue that is found decides
    "disk is full": _FULL,
    "no space": _FULL,
    "readonly": "is read-only to this user (see who owns its file and folder)",
    "read-only": "is read-only",
    "locked": "is busy",
    "lock timeout": "is busy",
    "idle-in-transaction": "gave up waiting for this process",
    "not a database": "is damaged",
    "malformed": "is damaged",
    "authentication failed": "refused the user name or password",
    "no password supplied": "asks for a password",
    "connection option": "has an unknown option in its URL",
    "sslmode": "does not take the sslmode in its URL",
    'fatal:  database "': "named in the URL does not exist",
    "no answer came": "does not answer",
    "connect": "cannot be reached",
    "resolve host": "cannot be reached",
    "unable to open": "cannot be opened",
    "i/o error": "could not read or write its disk",
}
_LEAST_FREE_BYTES = 2**20
log = logging.getLogger(__name__)


class StoreError(InputError):
    """The database failed. The transaction was rolled back, so nothing is half saved."""


def report_fault(error: Exception, url: sa.URL) -> StoreError:
    """Log the driver's words, less any password, and give words that name no host or path."""
    text = str(getattr(error, "orig", error))
    cause = next(
        (cause for clue, cause in _CAUSES.items() if clue in text.lower()), "refused the request"
    )
    for secret in (url.password, url.query.get("password"), url.query.get("sslpassword")):
        text = text.replace(str(secret), "***") if secret else text
    log.warning("The database failed: %s", text)
    return StoreError(
        f"The database {_FULL if _is_out_of_room(url) else cause}, so nothing was changed. "
        "Try again."
    )


def _is_out_of_room(url: sa.URL) -> bool:
    """SQLite may call a full disk an I/O error, or a file that it cannot open."""
    if url.get_backend_name() == "sqlite":
        with suppress(OSError):
            return shutil.disk_usage(Path(str(url.database)).parent).free < _LEAST_FREE_BYTES
    return False

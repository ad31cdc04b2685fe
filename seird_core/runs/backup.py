"""Copy a SQLite store, whole and consistent, while it may be in use."""

import sqlite3
from contextlib import closing
from pathlib import Path

from seird_core.errors import InputError
from seird_core.runs.database import WAIT_SECONDS, parse_url


def back_up(database_url: str, target: Path) -> Path:
    """Return the file that was copied. It is not migrated, so this can come before an upgrade."""
    url = parse_url(database_url)
    if url.get_backend_name() != "sqlite":
        raise InputError("This store is in PostgreSQL, so back it up with pg_dump.")
    store = Path(str(url.database))
    if not store.is_file():
        raise InputError(f"There is no store at {store}. Set SEIRD_HOME as the server has it.")
    if target.exists():
        raise InputError(f"{target} exists already. Choose a new name.")
    try:
        with closing(sqlite3.connect(store, timeout=WAIT_SECONDS)) as connection:
            connection.execute("VACUUM INTO ?", [str(target.absolute())])
    except sqlite3.Error as error:
        if target.exists():
            target.unlink()
        raise InputError(f"Cannot copy {store} to {target}: {error}.") from None
    return store

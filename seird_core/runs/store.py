"""Users' saved work. Anyone with an item's id can read it; only its owner can list or change it."""

import hashlib
import secrets
from dataclasses import dataclass

import sqlalchemy as sa

from seird_core.errors import InputError
from seird_core.runs.database import Database
from seird_core.runs.schema import DONE, items, runs

EVERYONE = ""  # the owner of the kept fits, which no visitor is
MOST_ITEMS = 500  # of one owner
_UPLOAD_SECONDS = 86_400


@dataclass(frozen=True)
class Item:
    id: str
    kind: str
    name: str
    created: float
    status: str


class Store:
    def __init__(self, database: Database, storage_mb: float) -> None:
        self.database, self._storage_mb = database, storage_mb

    def save(self, owner: str, kind: str, name: str, content: bytes) -> str:
        with self.database.writing() as connection:
            expired = items.c.created < self.database.now - _UPLOAD_SECONDS
            connection.execute(items.delete().where(items.c.kind == "upload", expired))
            return self.insert(connection, new_id(), owner, kind, name, content)

    def save_once(self, owner: str, kind: str, name: str, content: bytes) -> str:
        """The same owner's same content gets the same id, and is kept only once."""
        id = hashlib.sha256(f"{owner}:{kind}:".encode() + content).hexdigest()[:32]
        with self.database.writing() as connection:
            if not connection.scalar(sa.select(items.c.id).where(has_id(id))):
                self.insert(connection, id, owner, kind, name, content)
        return id

    def insert(
        self,
        connection: sa.Connection,
        id: str,
        owner: str,
        kind: str,
        name: str,
        content: bytes | None,
    ) -> str:
        size = sa.func.coalesce(sa.func.length(items.c.content), 0) + sa.func.coalesce(
            sa.func.length(runs.c.data), 0
        )
        usage = sa.select(sa.func.count(), sa.func.sum(size)).select_from(items.outerjoin(runs))
        count, used = connection.execute(usage.where(items.c.owner == owner)).one()
        if count >= MOST_ITEMS or (used or 0) + len(content or b"") > self._storage_mb * 2**20:
            raise InputError(
                f"Your saved work is at its limit of {MOST_ITEMS} items or {self._storage_mb:g} "
                "MB. "
                "Delete some first."
            )
        values = {
            "id": id,
            "owner": owner,
            "kind": kind,
            "name": _checked(name),
            "content": content,
        }
        connection.execute(items.insert().values(created=self.database.now, **values))
        return id

    def items_of(self, owner: str, *kinds: str) -> list[Item]:
        """The newest first."""
        query = _ITEMS.where(items.c.owner == owner, items.c.kind.in_(kinds))
        with self.database.reading() as connection:
            return [
                Item(*row) for row in connection.execute(query.order_by(items.c.created.desc()))
            ]

    def item(self, id: str, *kinds: str) -> Item:
        with self.database.reading() as connection:
            row = connection.execute(_ITEMS.where(has_id(id), items.c.kind.in_(kinds))).first()
        if row is None:
            raise InputError(
                f"That {kinds[0] if len(kinds) == 1 else 'item'} does not exist here. "
                "It may have been deleted."
            )
        return Item(*row)

    def content(self, id: str, kind: str) -> bytes:
        item = self.item(id, kind)
        with self.database.reading() as connection:
            content = connection.scalar(sa.select(items.c.content).where(has_id(id)))
        if content is None:
            raise InputError(f"That {kind} has no result: it is {item.status}.")
        return content

    def rename(self, owner: str, id: str, name: str) -> None:
        self._change(items.update().values(name=_checked(name)), owner, id)

    def delete(self, owner: str, id: str) -> None:
        """A run's jobs go with it, which stops the worker that has one."""
        self._change(items.delete(), owner, id)

    def _change(self, statement: sa.Update | sa.Delete, owner: str, id: str) -> None:
        with self.database.writing() as connection:
            if not connection.execute(statement.where(has_id(id), items.c.owner == owner)).rowcount:
                raise InputError("You can change only your own work.")


_ITEMS = sa.select(
    items.c.id, items.c.kind, items.c.name, items.c.created, sa.func.coalesce(runs.c.status, DONE)
).select_from(items.outerjoin(runs))


def new_id() -> str:
    return secrets.token_hex(16)


def has_id(id: object) -> sa.ColumnElement[bool]:
    """Ids come from browsers, so may be anything."""
    return items.c.id == id if isinstance(id, str) and id.isalnum() else sa.false()


def _checked(name: str) -> str:
    name = " ".join("".join(c if c.isprintable() else " " for c in str(name or "")).split())
    if not name:
        raise InputError("Give it a name.", "name")
    return name[:120]

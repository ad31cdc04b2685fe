import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import seird_core as seird
from seird_core.runs.faults import StoreError
from seird_core.runs.schema import metadata


def test_the_migrations_build_the_declared_schema(work):
    with work.store.database.reading() as connection:
        ours = {"include_name": lambda name, *_: not str(name).startswith("huey")}
        assert compare_metadata(MigrationContext.configure(connection, opts=ours), metadata) == []


def test_only_the_owner_lists_renames_and_deletes_but_an_id_reads(work):
    store, name = work.store, "Robert'); DROP TABLE items;--"
    id = store.save("ann", "scenario", name, b"{}")
    assert (store.items_of("bob", "scenario"), store.content(id, "scenario"), len(id)) == (
        [],
        b"{}",
        32,
    )
    for change in (lambda: store.rename("bob", id, "x"), lambda: store.delete("bob", id)):
        with pytest.raises(seird.InputError, match="only your own"):
            change()
    assert store.item(id, "scenario").name == name
    store.rename("ann", id, "Plan B")
    assert [item.name for item in store.items_of("ann", "scenario")] == ["Plan B"]
    store.delete("ann", id)
    with pytest.raises(seird.InputError, match="does not exist"):
        store.content(id, "scenario")


def test_a_visitors_storage_is_limited(open_workspace, url):
    store = open_workspace(url, visitor_storage_mb=1).store
    store.save("ann", "upload", "a", bytes(700_000))
    with pytest.raises(seird.InputError, match="at its limit"):
        store.save("ann", "upload", "b", bytes(700_000))


def test_a_newer_schema_is_refused(work, open_workspace, url):
    with work.store.database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '99'"))
    with pytest.raises(StoreError, match="newer"):
        open_workspace(url)


def test_content_that_is_saved_once_is_kept_once_for_each_owner(work):
    first, again, changed, others = (
        work.store.save_once(owner, "scenario", "x", content)
        for owner, content in (("ann", b"1"), ("ann", b"1"), ("ann", b"2"), ("bob", b"1"))
    )
    assert first == again != others
    assert {item.id for item in work.store.items_of("ann", "scenario")} == {first, changed}

import pytest

from seird_core.configuration import Configuration
from seird_core.runs.workspace import Workspace


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/store.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def open_workspace():
    opened = []

    def open_one(url, **settings):
        opened.append(Workspace(Configuration(database_url=url, embedded_worker=False, **settings)))
        return opened[-1]

    yield open_one
    for each in opened:
        each.store.database.engine.dispose()


@pytest.fixture
def work(open_workspace, url):
    return open_workspace(url)

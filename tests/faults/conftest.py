import sqlite3
from contextlib import closing, contextmanager

import pytest


@pytest.fixture
def impatient(monkeypatch):
    """Ask for this before `record`."""
    monkeypatch.setattr("db.connection.LOCK_PATIENCE_S", 0.01)


@pytest.fixture
def held(record):
    """Another program's hold on the record: a writer's, or a reader's."""

    @contextmanager
    def hold(begin="BEGIN EXCLUSIVE"):
        with closing(sqlite3.connect(record.path, isolation_level=None, timeout=30)) as other:
            other.execute(begin)
            other.execute("SELECT * FROM audit").fetchall()
            yield

    return hold

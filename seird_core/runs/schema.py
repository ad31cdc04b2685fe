"""The store's tables. A change here needs a migration in migrations/versions/."""

from sqlalchemy import (
    JSON,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
)

REVISION = "1"
metadata = MetaData()

# Whatever a user can name, open, export and delete. Knowing an id is the right to read it.
items = Table(
    "items",
    metadata,
    Column("id", String(64), primary_key=True),
    Column("owner", String(64), nullable=False, index=True),
    Column("kind", String(16), nullable=False),  # dataset, fit, backtest, plan, scenario or upload
    Column("name", Text, nullable=False),
    Column("created", Double, nullable=False),
    Column("content", LargeBinary),  # a versioned format; null until a run is done
)

# The items that are computed, with all that is needed to compute them again.
runs = Table(
    "runs",
    metadata,
    Column("id", ForeignKey("items.id", ondelete="CASCADE"), primary_key=True),
    Column("status", String(16), nullable=False, index=True),
    Column("settings", JSON, nullable=False),  # the seed is among them
    Column("data", LargeBinary, nullable=False),
    Column("data_hash", String(64), nullable=False),
    Column("product_version", String(32), nullable=False),
    Column("error", Text),
)

# The parts of an unfinished run: one for a fit, several for a backtest.
jobs = Table(
    "jobs",
    metadata,
    Column("id", String(64), primary_key=True),
    Column("run_id", ForeignKey("runs.id", ondelete="CASCADE"), nullable=False, index=True),
    Column("status", String(16), nullable=False, index=True),
    Column("origins", JSON, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("worker", String(64)),
    Column("heartbeat", Double, nullable=False),
    Column("progress", JSON),
    Column("result", LargeBinary),
)

workers = Table(
    "workers",
    metadata,
    Column("id", String(64), primary_key=True),
    Column("heartbeat", Double, nullable=False),
)

QUEUED, RUNNING, DONE, FAILED, CANCELLED = "queued", "running", "done", "failed", "cancelled"
UNFINISHED = (QUEUED, RUNNING)

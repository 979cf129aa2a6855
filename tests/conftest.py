import ctypes
import gc
import json
import os
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from controller.clock import SimulatedClock
from db.record import Record
from tui.commands.main import run

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=3000, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# For the tests that start allfire as a process, on a Chinese system too.
os.environ["ALLFIRE_LANG"] = "en"
# As allfire sets it for English. Otherwise each message is looked for on disk.
os.environ["LANGUAGE"] = "C"

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


def pytest_collection_finish():
    """Sweeping every imported module for garbage took a seventh of a screen test's time."""
    gc.freeze()
    gc.set_threshold(20_000, 10, 20)


@pytest.fixture(autouse=True)
def no_personal_files(tmp_path, monkeypatch):
    """Keep every test away from the user's own bench file and record."""
    monkeypatch.setenv("ALLFIRE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("ALLFIRE_BENCH", raising=False)


@pytest.fixture(scope="session")
def reference():
    """Printed tables and outside data sets, which lie beside the checkout where there are any."""
    if not REFERENCE.is_dir():
        pytest.skip("the reference data are not beside this checkout")
    return REFERENCE


@pytest.fixture
def clock():
    return SimulatedClock(start=1_800_000_000.0)


@pytest.fixture
def time_zone():
    """Call it with a POSIX rule, to live there until the test ends."""
    tzset = ctypes.cdll.ucrtbase._tzset if os.name == "nt" else time.tzset
    with pytest.MonkeyPatch.context() as patch:

        def move_to(rule):
            if os.name == "nt" and "," in rule:
                pytest.skip("Windows reads no rule for summer time from TZ")
            patch.setenv("TZ", rule)
            tzset()

        yield move_to
    tzset()


@pytest.fixture
def record(tmp_path):
    with Record(tmp_path / "record.db") as opened:
        yield opened


@dataclass
class Answer:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def allfire(capsys):
    """Run a command line in this process."""

    def call(*words):
        status = run([str(word) for word in words])
        return Answer(status, *capsys.readouterr())

    return call

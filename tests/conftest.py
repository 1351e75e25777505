import gc
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support import made
from support.office import SPARING, Office
from workbooks.templates import programme
from xlfuncs import cli

# For the workers, and whatever else starts from here.
for name, value in SPARING.items():
    os.environ.setdefault(name, value)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# The cycle collector would otherwise spend a tenth of the run looking through modules, tests and workbooks' cells.
gc.set_threshold(200_000)


def pytest_collection_finish():
    gc.freeze()


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="riskload-tests-")
        os.environ[made.FOLDER] = folder.name
        config.add_cleanup(folder.cleanup)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Here, and not among the options, since tests/windows runs without xdist."""
    from xdist.scheduler import WorkStealingScheduling

    return WorkStealingScheduling(config, log)


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    """LibreOffice with no add-in, as a broker has it."""
    running = Office(tmp_path_factory.mktemp("office"), hosting=False)
    yield running
    running.close()


@pytest.fixture(scope="session")
def host(tmp_path_factory):
    """LibreOffice with our functions live."""
    running = Office(tmp_path_factory.mktemp("host"), hosting=True)
    yield running
    running.close()


@pytest.fixture(scope="session")
def template():
    """A template's file by its name, or for "live" the sample programme's live copy."""

    def named(name, years=None):
        return made.live_copy(programme.Submission()) if name == "live" else made.template(name, years)

    return named


@pytest.fixture(scope="session")
def data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public loss data (../shared/data) is not beside this checkout")
    return folder


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The command line, in an empty folder. It gives the exit code, the output and the errors."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        code = cli.main([str(argument) for argument in arguments])
        return (code, *capsys.readouterr())

    return command

import json
import os
import tempfile
from pathlib import Path

import pytest
from examples import QUICK, THOROUGH
from hypothesis import HealthCheck, settings

# A laptop and a projector, neither of which is there.
_screens = tempfile.TemporaryDirectory()
_layout = Path(_screens.name, "screens.json")
_layout.write_text(
    json.dumps(
        {
            "screens": [
                {"name": "laptop", "x": 0, "y": 0, "width": 1920, "height": 1080},
                {"name": "projector", "x": 1920, "y": 0, "width": 1024, "height": 768},
            ]
        }
    )
)
os.environ["QT_QPA_PLATFORM"] = f"offscreen:configfile={_layout}"
# So that a compute process can import the toy view.
os.environ["PYTHONPATH"] = str(Path(__file__).parent / "ui")

settings.register_profile(
    "seeded",
    max_examples=QUICK,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=THOROUGH)
settings.load_profile("seeded")


def pytest_unconfigure():
    _screens.cleanup()


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    """Marks as exhaustive each case in which no parameter is one that `quick_only_for` names."""
    for item in items:
        if mark := item.get_closest_marker("quick_only_for"):
            names = item.callspec.params.values()
            if not any(isinstance(name, str) and name in mark.args for name in names):
                item.add_marker(pytest.mark.exhaustive)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("PHASEAPP_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture
def user(tmp_path, monkeypatch):
    """An empty home folder, for what the desktop keeps."""
    folder = tmp_path / "user"
    folder.mkdir()
    places = {
        "HOME": "",
        "XDG_DATA_HOME": "data",
        "XDG_CONFIG_HOME": "config",
        "APPDATA": "roaming",
    }
    for variable, name in places.items():
        monkeypatch.setenv(variable, str(folder / name))
    return folder

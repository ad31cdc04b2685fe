"""Where the product's own files and the user's state live."""

import os
from pathlib import Path

from platformdirs import user_data_path


def dashboard_root() -> Path:
    """The folder with app.py, assets/ and data/: inside the package if installed from a wheel."""
    package = Path(__file__).parent
    installed = package / "_dashboard"
    return installed if (installed / "layouts").is_dir() else package.parent


def home() -> Path:
    """The folder for local state, which may not exist yet."""
    return Path(os.environ.get("SEIRD_HOME") or user_data_path("seird"))

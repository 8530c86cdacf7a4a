"""Creates a virtual environment: `python -m scripts.environments FOLDER REQUIREMENTS`."""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path

from scripts.tools import announce, run

OLDEST_PYTHON = (3, 11)


def create(folder: Path) -> Path:
    """Returns the environment's interpreter."""
    # Debian ships Python without this part of the standard library.
    if importlib.util.find_spec("ensurepip") is None:
        sys.exit("Python's venv is missing: install it (Debian: `apt install python3-venv`)")
    if not (folder / "bin/pip").exists():
        run([sys.executable, "-m", "venv", folder], f"could not create {folder}")
    return folder / "bin/python"


def main(folder: str, requirements: str) -> None:
    if sys.version_info < OLDEST_PYTHON:
        version = ".".join(map(str, OLDEST_PYTHON))
        sys.exit(f"Python {version} or newer is needed: install it, and pass PYTHON=path to make")
    python = create(Path(folder))
    announce(f"Installing {requirements} into {folder}")
    run([python, "-m", "pip", "install", "-r", requirements], f"could not install {requirements}")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The `exzset` command. Nothing in here is part of the Python API."""

import sys
from importlib.util import find_spec

_LIBRARIES = ("charset_normalizer", "click", "rich")


def main() -> None:
    if not all(map(find_spec, _LIBRARIES)):
        sys.exit('exzset: the command line needs its extra: pip install "exzset[cli]"')
    try:
        from .process import run
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(run())

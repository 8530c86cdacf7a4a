"""The module beside the server's own sorted set. `python -m benches --help` shows how to run it."""

import sys
from pathlib import Path

# Servers come from the tests' harness, and the leaderboard package is this checkout's.
sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("tests", "python/src")]

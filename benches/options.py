"""What the command line chooses for every case."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    module: Path
    peer: Path | None
    members: int

    def scaled(self, at_a_million: int) -> int:
        """A count that keeps its proportion to `members`."""
        return max(at_a_million * self.members // 1_000_000, 1)

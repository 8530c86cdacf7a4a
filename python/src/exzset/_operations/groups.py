"""The groups of a board and their sizes, added up over its keys."""

from collections import Counter
from collections.abc import Sequence

from .._plan import Plan

# Keeps each command short, however many groups there are.
_GROUPS_A_ROUND = 5000


def group_sizes(keys: Sequence[bytes], after: bytes | None, count: int) -> Plan[dict[bytes, int]]:
    found: dict[bytes, int] = {}
    while wanted := min(count - len(found), _GROUPS_A_ROUND):
        start = () if after is None else ("AFTER", after)
        sizes: Counter[bytes] = Counter()
        for reply in (yield [("EXZGROUPS", key, *start, "COUNT", wanted) for key in keys]):
            sizes.update(dict(reply))
        # Beyond these, a key may have more of a group than it has told.
        first = sorted(sizes)[:wanted]
        found.update((group, sizes[group]) for group in first)
        if len(first) < wanted:
            break
        after = first[-1]
    return found

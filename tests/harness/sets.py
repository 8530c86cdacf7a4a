"""Making keys of a given size, and checking that one is sound."""

import pytest

from harness.client import as_dict

SMALL, LARGE = 10, 3000

both_encodings = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["small", "large"])


def add_members(client, key, count, *, member="member:{}"):
    """Adds members with three dimensions, in scattered order and with many ties."""

    def batch(start):
        yield from ("EXZADD", key)
        for number in range(start, min(start + 500, count)):
            yield f"{number * 7919 % 101}#{number % 3}#0.5"
            yield member.format(number)

    client.pipeline(tuple(batch(start)) for start in range(0, count, 500))


def rows(client, key):
    return client("EXZRANGE", key, 0, -1, "WITHSCORES")


def used_memory(client):
    """Unlike MEMORY USAGE, it leaves out what the allocator happened to give the server's part."""
    return client.info("exzset")["exzset_used_memory"]


def _place(score, dimensions):
    return [
        (int if kind == "int" else float)(number) * (-1 if direction == "lower" else 1)
        for number, (_, kind, direction) in zip(score.split("#"), dimensions, strict=True)
    ]


def assert_sound(client, key):
    """The key is in order, and its ranks and scores agree with that order. Takes a text client."""
    flat = rows(client, key)
    members, scores = flat[::2], flat[1::2]
    dimensions = as_dict(client("EXZINFO", key))["dimensions"]
    entries = [
        (_place(score, dimensions), member) for score, member in zip(scores, members, strict=True)
    ]
    assert entries == sorted(entries)
    assert not any("nan" in score for score in scores)
    assert client("EXZCARD", key) == len(members)
    assert members or dimensions[0][0], "only a board may be empty"
    assert client("EXZMSCORE", key, *members, "no such member") == [*scores, None]
    ranks = client.pipeline(("EXZRANK", key, member) for member in members)
    assert ranks == list(range(len(members)))
    _assert_groups_agree(client, key)


def _assert_groups_agree(client, key):
    groups = {}
    for _, member, score, names in client("EXZPAGE", key, 0, 2**32, "WITHGROUPS"):
        for name in names:
            groups.setdefault(name, []).extend([member, score])
    assert client("EXZGROUPS", key) == [[name, len(groups[name]) // 2] for name in sorted(groups)]
    reads = (("EXZRANGE", key, 0, -1, "WITHSCORES", "IN", name) for name in groups)
    assert not groups or client.pipeline(reads) == list(groups.values())

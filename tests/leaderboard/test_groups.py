"""Data and groups, and all the reads within a group, against a sorted list."""

import dataclasses
import math
import pickle
import random
from collections import Counter

import pytest

from exzset import BoardMissingError, Dimension, Entry, Leaderboard, Placement
from leaderboard.support import RACE, expected_entries, members, race, random_results

GROUPS = ["DE", "FR", "pc", "\udcff", "rare"]


def random_extras(rng):
    groups = [group for group in GROUPS if rng.random() < (0.01 if group == "rare" else 0.5)]
    return rng.choice([None, f"é{rng.random()}", "\udcfe"]), tuple(sorted(groups, key=as_bytes))


def as_bytes(text):
    return text.encode("utf-8", "surrogateescape")


@pytest.mark.parametrize(
    ("shards", "ties"), [(1, "dense"), (1, "ordinal"), (5, "ordinal"), (5, "shared")]
)
@pytest.mark.parametrize("layout", ["constructor", "create"])
def test_every_read_in_every_group(target, connect, layout, shards, ties):
    rng = random.Random(24)
    boards = connect(target, decode_responses=True)
    opener = boards.create if layout == "create" else boards
    board = opener(shards=shards, ties=ties, with_data=True)
    results = random_results(rng, 300, spread=12)
    extras = {member: random_extras(rng) for member in results}
    board.submit_many(Entry(0, member, results[member], *extras[member]) for member in results)
    sizes = Counter(group for _, groups in extras.values() for group in groups)
    assert list(board.groups().items()) == sorted(sizes.items(), key=lambda it: as_bytes(it[0]))

    for group in (None, "FR", "\udcff", "rare"):
        view = board if group is None else board.within(group)
        own = {m: each for m, each in results.items() if group in (None, *extras[m][1])}
        entries = [
            dataclasses.replace(entry, data=extras[entry.member][0], groups=extras[entry.member][1])
            for entry in expected_entries(own, ties)
        ]
        assert list(view.entries(batch_size=17)) == view.among(results) == entries
        assert (view.size(), view.page_count(7)) == (len(own), math.ceil(len(own) / 7))
        assert view.count(worst={"points": 5}) == sum(s["points"] >= 5 for s in own.values())
        assert view.top(9) == entries[:9]
        for place in (0, len(entries) - 1, *rng.choices(range(len(entries)), k=2)):
            entry, start = entries[place], place // 7 * 7
            assert view.get(entry.member) == entry
            assert view.page(place // 7 + 1, 7) == entries[start : start + 7]
            assert view.after(entry, 6) == entries[place + 1 : place + 7]
            assert view.before(entry, 6) == entries[max(place - 6, 0) : place]
            assert view.around(entry.member, 3, 2) == entries[max(place - 3, 0) : place + 3]
            better = next(n for n, other in enumerate(entries) if other.scores == entry.scores)
            assert view.percentile(entry.member) == 100 * (len(own) - better) / len(own)
            assert view.contains(entry.member)
        outsider = next((member for member in results if member not in own), "nobody")
        assert [view.get(outsider), view.percentile(outsider)] == [None, None]
        assert (view.around(outsider), view.contains(outsider)) == ([], False)
    assert (board.within("none").top(), board.within("none").size()) == ([], 0)


def test_before_on_a_board_with_the_lowest_first(open_board, shards):
    board = open_board(shards=shards, lowest_first=True)
    board.submit_many(random_results(random.Random(25), 60, spread=3))
    entries = list(board)
    board.remove(entries[30].member)
    assert board.before(entries[30], 20) == entries[10:30]


def test_data_and_groups_go_with_the_result_that_is_stored(any_board, shards):
    board = any_board(shards=shards, with_data=True)
    assert board.submit("ann", race(5), data={"name": "Änn"}, groups=["pc", "FR", "pc"]) is True
    assert board.submit("ann", race(4), data="worse", groups=["DE"]) is False
    assert board.increment("ann", {"points": 1}) == race(6)
    entry = board.get("ann")
    assert entry == Entry(1, "ann", race(6), '{"name":"Änn"}', ("FR", "pc"))
    assert (entry.json(), pickle.loads(pickle.dumps(entry))) == ({"name": "Änn"}, entry)
    assert repr(entry).endswith("""data='{"name":"Änn"}', groups=('FR', 'pc'))""")
    assert any_board(shards=shards).get("ann") == Entry(1, "ann", race(6))

    assert board.submit_ranked("bob", race(9), groups=[7]) == Placement(True, 1, None, race(9))
    assert board.overwrite("bob", race(1), data=b"\xff") == race(1)
    assert board.set("bob", {"seconds": 2}, groups=("FR",)) == race(1, 2)
    assert board.update("ann", data="", groups=[]) == race(6)
    assert list(board) == [Entry(1, "ann", race(6)), Entry(2, "bob", race(1, 2), "\udcff", ("FR",))]
    assert board.get("ann").json() is None


def test_an_update_without_scores_adds_no_member_and_no_key(open_board, client, shards):
    assert open_board(shards=shards, board_ttl=9).update("ann", data="x") == {}
    assert client("DBSIZE") == 0
    board = open_board.create(shards=shards)
    assert (board.update("ann", groups=["FR"]), board.size()) == ({}, 0)
    board.delete()
    with pytest.raises(BoardMissingError):
        board.update("ann", groups=["FR"])


def test_by_keyword_the_options_are_dimensions(open_board):
    names = ["data", "groups", "once", "scores"]
    board = open_board.create(list(map(Dimension, names)), with_data=True)
    ones = dict.fromkeys(names, 1)
    assert board.submit("ann", **ones)
    assert board.increment("ann", {"data": 1}, data="x") == ones | {"data": 2}
    assert board.get("ann").data == "x"


def test_bulk_writes_keep_replace_and_drop(any_board, shards):
    board = any_board(shards=shards, with_data=True)
    board.submit_many((name, race(1), {"data": {"n": 1}, "groups": ["FR"]}) for name in "abc")
    board.submit_many([Entry(0, "a", race(2)), ("b", race(2), {"data": ""}), ["d", race(0)]])
    board.increment_many([("c", {"points": 2}, {"groups": []})])
    assert [(entry.member, entry.data, entry.groups) for entry in board] == [
        ("c", '{"n":1}', ()),
        ("b", None, ("FR",)),
        ("a", '{"n":1}', ("FR",)),
        ("d", None, ()),
    ]


@pytest.mark.parametrize("with_data", [False, True])
def test_a_copy_has_the_data_and_groups(open_board, shards, with_data):
    old = open_board.create(shards=shards, with_data=with_data)
    old.submit_many((n, race(n), {"data": str(n), "groups": [n % 3]}) for n in range(90))
    new, part = (open_board.create(name=name, shards=None, with_data=True) for name in "ab")
    assert (new.submit_many(old), part.submit_many(old.within(0))) == (90, 30)
    assert list(new) == list(open_board.open(with_data=True))
    assert part.top(1) == [Entry(1, "87", race(87), "87", ("0",))]


def test_groups_come_in_stretches(open_board, shards, monkeypatch):
    monkeypatch.setattr("exzset._operations.groups._GROUPS_A_ROUND", 4)
    board = open_board(shards=shards)
    assert board.groups() == {}
    board.submit_many((n, race(n), {"groups": [f"g{n % 20:02}"]}) for n in range(60))
    assert board.groups() == {f"g{n:02}": 3 for n in range(20)}
    assert board.groups(after="g05", count=6) == {f"g{n:02}": 3 for n in range(6, 12)}


def test_a_repeat_of_a_token_changes_nothing(open_board, shards):
    board = open_board.create(shards=shards)
    for _ in range(2):
        assert board.increment("ann", {"points": 5}, once="match") == race(5)
        assert board.increment("bob", {"points": 7}, once="match") == race(7)
    board.increment("ann", points=1)
    assert board.set("ann", {"points": 0}, once="match") == race(6)
    assert board.submit("ann", race(9), once="match") is False
    assert board.submit_ranked("ann", race(9), once="match") == Placement(False, 2, 2, race(6))
    board.remove("bob")
    assert board.increment("bob", {"points": 7}, once="match") == {}
    assert members(board) == ["ann"]
    board.delete()
    with pytest.raises(BoardMissingError):
        board.increment("ann", {"points": 5}, once="match")


@pytest.mark.parametrize(("options", "seconds"), [({}, 3600), ({"once_ttl": 0.2}, 1)])
def test_a_token_is_sent_with_its_time(wire, options, seconds, monkeypatch):
    board, sent = Leaderboard.create(wire.client, "b", RACE, **options), []
    send = wire.client.execute_command
    monkeypatch.setattr(
        wire.client, "execute_command", lambda *a, **k: sent.extend(a) or send(*a, **k)
    )
    board.increment("ann", {"points": 1}, once=7)
    assert sent[sent.index("ONCE") :][:3] == ["ONCE", b"7", seconds]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"data": 7}, TypeError, "data must be str, bytes or a mapping"),
        ({"data": {"a": math.nan}}, ValueError, "not JSON compliant"),
        ({"data": {"a": {1}}}, TypeError, "not JSON serializable"),
        ({"data": "é" * 32769}, ValueError, "at most 65536 bytes"),
        ({"groups": "FR"}, TypeError, "not one group"),
        ({"groups": [""]}, ValueError, "a group must have 1 to 256 bytes"),
        ({"groups": [None]}, TypeError, "a group must be str or bytes"),
        ({"groups": range(17)}, ValueError, "at most 16 groups"),
        ({"once": ""}, ValueError, "once must have 1 to 128 bytes"),
        ({"once": True}, TypeError, "once must be str or bytes"),
        ({"once": "match"}, ValueError, r"once needs a board made by create\(\)"),
        (
            {"points": 1},
            TypeError,
            "data, groups and once beside a mapping of scores, not 'points'",
        ),
    ],
)
def test_a_bad_option_is_not_sent(wire, options, error, message):
    board = wire.board()
    for call in (
        lambda: board.submit("ann", race(1), **options),
        lambda: board.increment("ann", race(1), **options),
        lambda: board.submit_many([("a", race(1)), ("b", race(1), options)], batch_size=1),
    ):
        with pytest.raises(error, match=message):
            call()
    assert wire.rounds == 0


def test_other_bad_input_is_not_sent(wire):
    for call, message in (
        (lambda: wire.board(once_ttl=31 * 86400), "at most 30 days"),
        (lambda: wire.board().within("x" * 257), "1 to 256 bytes"),
        (lambda: wire.board().update("ann", once="match"), "at least one dimension"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    assert wire.rounds == 0

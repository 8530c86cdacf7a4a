"""BEFORE is the mirror of AFTER."""

import itertools

import pytest

from harness.sets import add_members


@pytest.mark.parametrize("size", [7, 300])
@pytest.mark.parametrize("order", ["", "REV", "TIES SHARED", "REV TIES DENSE"])
def test_it_gives_the_rows_that_end_before_the_pair(db, size, order):
    add_members(db, "key", size)
    rows = db("EXZPAGE", "key", 0, size, *order.split())
    places = [0, 1, size // 2, size - 1]
    for place, offset, count in itertools.product(places, [0, 2, 2**63 - 1], [0, 3, 2**63 - 1]):
        _, member, score = rows[place]
        end = max(place - offset, 0)
        page = db("EXZPAGE", "key", offset, count, "BEFORE", score, member, *order.split())
        assert page == rows[max(end - count, 0) : end]


def test_the_pair_need_not_be_there_and_after_is_excluded(db):
    db("EXZADD", "key", 1, "ann", 2, "bob", 3, "cy")
    assert db("EXZPAGE", "key", 0, 1, "BEFORE", 2, "bz") == [[1, "bob", "2"]]
    assert db("EXZPAGE", "key", 0, 1, "BEFORE", "-inf", "", "REV") == [[2, "ann", "1"]]
    assert db("EXZPAGE", "none", 0, 1, "BEFORE", 2, "bob") == []
    both = ("BEFORE", 2, "bob", "AFTER", 1, "ann")
    assert db.error("EXZPAGE", "key", 0, 1, *both).startswith("ERR syntax error")
    assert db.error("EXZPAGE", "key", 0, 1, "BEFORE", "2#2", "bob").startswith("ERR score")

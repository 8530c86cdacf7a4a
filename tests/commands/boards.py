"""Writing and reading whole keys. A board is a dict of member -> score, a score a tuple."""

import pytest

BATCH = 500
# One block, several blocks, and several lanes of blocks.
at_every_size = pytest.mark.parametrize("size", [10, 200, 5000])


def score_text(score):
    return "#".join(f"{value + 0.0:.17g}" for value in score)  # Adding zero turns -0 into 0.


def in_order(board):
    return sorted(board, key=lambda member: (board[member], member))


def with_scores(board, members=None):
    """The WITHSCORES reply for `members`, by default all of them in order."""
    members = in_order(board) if members is None else members
    return [word for member in members for word in (member, score_text(board[member]))]


def batches(items):
    items = list(items)
    return [items[start : start + BATCH] for start in range(0, len(items), BATCH)]


def fill(db, key, board):
    for batch in batches(board):
        pairs = [word for member in batch for word in (score_text(board[member]), member)]
        db("EXZADD", key, *pairs)
    return board


def remove(db, key, members):
    return sum(db("EXZREM", key, *batch) for batch in batches(members))


def contents(db, key):
    return db("EXZRANGE", key, 0, -1, "WITHSCORES")


def names(count, prefix="m"):
    """Members whose byte order is their order in the list."""
    return [f"{prefix}{number:06}" for number in range(count)]


def scan_pages(db, key, *options, command="EXZSCAN"):
    cursor = None
    while cursor != "0":
        cursor, page = db(command, key, cursor or 0, *options)
        yield page


def scan(db, key, *options, command="EXZSCAN"):
    return [word for page in scan_pages(db, key, *options, command=command) for word in page]


def pairs(flat_reply):
    return list(zip(flat_reply[::2], flat_reply[1::2], strict=True))

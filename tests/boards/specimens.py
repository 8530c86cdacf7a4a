"""One key of each kind that needs the compact layout."""

from harness.samples import FAR_MS, LONG_WINDOW, RACE, SECOND_STEP
from harness.sets import add_members

NAMES = ["empty", "small", "large", "timed", "window", "empty window"]
EXTREMES = [2**63 - 1, -(2**63), 2**53 + 1, -(2**53) - 1, 2**47, 0]


def add_specimens(db, prefix=""):
    empty, small, large, timed, window, empty_window = keys = [prefix + name for name in NAMES]
    for key in (empty, small):
        db("EXZCREATE", key, *RACE.split(), "DIM", "\0\xff at", "INT", "LOWER")
    for number, extreme in enumerate(EXTREMES):
        db("EXZADD", small, f"{extreme}#{number / 10}#{EXTREMES[number - 1]}", f"m{number}")
    db("EXZADD", small, "PXAT", 2**47 - 1, "0#-5e-324#0", "")
    db("EXZCREATE", large, "DIM", "a", "INT", "LOWER", "DIM", "b", "DIM", "c", "LOWER")
    for key, size in (large, 300), (timed, 5):
        add_members(db, key, size)
        db.pipeline(
            ("EXZPEXPIREAT", key, FAR_MS + number % 7, "MEMBERS", 1, f"member:{number}")
            for number in range(0, size, 2)
        )
    for key in (window, empty_window):
        db(
            "EXZCREATE",
            key,
            *LONG_WINDOW.split(),
            "DIM",
            "up",
            "INT",
            "DIM",
            "down",
            "INT",
            "LOWER",
        )
    for at, numbers in (0, range(150)), (SECOND_STEP, range(140, 160)):
        db.pipeline(
            (
                "EXZUPDATE",
                window,
                f"m{number}",
                "AT",
                at,
                "INCR",
                "up",
                number % 5,
                "INCR",
                1,
                -number,
            )
            for number in numbers
        )
        db("EXZUPDATE", window, "most", "AT", at, "INCR", "up", 2**53 - 1)
    return [*keys, *_add_details_and_tokens(db, prefix, large, window)]


def _add_details_and_tokens(db, prefix, large, window):
    plain, stamped, only_tokens = keys = [prefix + name for name in ("named", "stamped", "tokens")]
    add_members(db, plain, 5)
    db("EXZUPDATE", plain, "member:1", "DATA", "\0\xff" * 2**15)
    db("EXZUPDATE", plain, "member:2", "GROUPS", 16, *(chr(n) * 256 for n in range(16)))
    db.pipeline(
        ("EXZUPDATE", large, f"member:{n}", "DATA", n, "GROUPS", 2, "all", f"league:{n // 3}")
        for n in range(200)
    )
    db("EXZUPDATE", window, "m145", "DATA", "Max", "GROUPS", 1, "FR")
    for key in (stamped, only_tokens):
        db("EXZCREATE", key, "DIM", "points", "DIM", "at", "STAMP")
        db("EXZUPDATE", key, "", "ONCE", "t" * 128, 10**6, "SET", "points", 1)
    db("EXZREM", only_tokens, "")
    return keys

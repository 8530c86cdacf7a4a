"""Keys with work for the timer, and ways to see it done without touching them."""

from harness import wait_until

SHORT_WINDOW = ("WINDOW", 2, "STEP", 1, "DIM", "n", "INT")


def named(*members):
    return ("MEMBERS", len(members), *members)


def rows(db, key):
    reply = db("EXZRANGE", key, 0, -1, "WITHSCORES")
    return dict(zip(reply[::2], reply[1::2], strict=True))


def overdue(key):
    """A write that leaves one member to stay, and one for the timer to remove at once."""
    return [("EXZADD", key, 1, "stays"), ("EXZADD", key, "PXAT", 1, 2, "goes")]


def fading(key):
    """A write that leaves a window with one member, which is gone in two seconds."""
    return [("EXZCREATE", key, *SHORT_WINDOW), ("EXZINCRBY", key, 1, "goes")]


def both_kinds(prefix):
    """Two keys, of which one member stays."""
    return [*overdue(f"{prefix}:deadline"), *fading(f"{prefix}:window")]


def counter(server, name):
    return server.admin.info("exzset")[f"exzset_{name}"]


def wait_for_members(server, count):
    wait_until(lambda: counter(server, "members") == count, f"{count} members remain")

"""maxmemory, eviction, MEMORY USAGE and freeing in the background."""

import pytest

from harness import wait_until
from harness.samples import GOOD_CALLS, each_call, fill
from harness.sets import SMALL, add_members, assert_sound


def used_memory(db):
    return db.info("memory")["used_memory"]


def wait_until_all_is_freed(db):
    wait_until(lambda: db.info("memory")["lazyfree_pending_objects"] == 0, "freeing is done")
    assert db.info("exzset")["exzset_used_memory"] == 0


@each_call(GOOD_CALLS)
def test_a_full_server_refuses_only_growth(server, db, call):
    fill(db)
    before = server.digest()
    server.configure({"maxmemory-policy": "noeviction", "maxmemory": 1})
    if call.command.grows:
        assert db.error(*call.words).startswith("OOM")
        assert server.digest() == before
    else:
        db(*call.words)
        assert (server.digest() != before) == bool(call.events)


def test_a_key_grows_up_to_maxmemory_and_removals_make_room(server, db):
    limit = used_memory(db) + 2_000_000
    server.configure({"maxmemory-policy": "noeviction", "maxmemory": limit})
    adds = (("EXZADD", "key", number, f"{number:<1000}") for number in range(4000))
    replies = [db.reply(*add) for add in adds]
    assert str(replies[-1]).startswith("OOM")
    assert 1000 < db("EXZCARD", "key") == replies.count(1) < 2500
    db("EXZREMRANGEBYRANK", "key", 10, -1)
    assert db("EXZADD", "key", 0, "again") == 1


@pytest.mark.parametrize("policy", ["allkeys-lru", "allkeys-lfu", "volatile-ttl"])
def test_eviction(server, db, policy):
    # Evicting in the background, Valkey's default, refuses writes if that thread falls behind.
    server.configure({"lazyfree-lazy-eviction": "no"})
    evicted = db.info("stats")["evicted_keys"]
    add_members(db, "0", 200, member="{:<200}")
    server.configure({"maxmemory-policy": policy, "maxmemory": used_memory(db) + 1_000_000})
    if policy.startswith("volatile"):
        db("EXPIRE", "0", 7200)
    for key in range(1, 60):
        add_members(db, key, 200, member="{:<200}")
        db("EXPIRE", key, 3600)
    server.configure({"maxmemory": 0})
    survivors = db("KEYS", "*")
    assert 0 < len(survivors) < 40
    assert db.info("stats")["evicted_keys"] - evicted == 60 - len(survivors)
    for key in survivors:
        assert db("EXZCARD", key) == 200
    assert_sound(db, survivors[0])


def many_members(db, key):
    add_members(db, key, 30_000)


def long_members(db, key):
    add_members(db, key, 500, member="{:<3000}")


def one_huge_member(db, key):
    add_members(db, key, 200)
    db("EXZADD", key, "1#1#1", "x" * 3_000_000)


def wide_scores(db, key):
    scores = ("#".join([f"{number}.1"] * 256) for number in range(500))
    db.pipeline(("EXZADD", key, score, number) for number, score in enumerate(scores))


def mostly_removed(db, key):
    add_members(db, key, 30_000)
    db("EXZREM", key, *(f"member:{number}" for number in range(30_000) if number % 10))


def hundred_members(db, key):
    add_members(db, key, 100)


def ten_members(db, key):
    add_members(db, key, SMALL, member="{:016}")


@pytest.mark.parametrize(
    ("make", "keys"),
    [
        (many_members, 1),
        (long_members, 1),
        (one_huge_member, 1),
        (wide_scores, 1),
        (mostly_removed, 1),
        (hundred_members, 100),
        (ten_members, 500),
    ],
)
def test_memory_usage_is_within_a_tenth_of_what_deleting_frees(server, db, make, keys):
    server.configure({"lazyfree-lazy-user-del": "no", "slowlog-log-slower-than": -1})
    db("SET", "other", "x")
    db("DEL", "other")  # The first call of a command allocates its statistics.
    for key in range(keys):
        make(db, key)
    claimed = sum(db.pipeline(("MEMORY", "USAGE", key) for key in range(keys)))
    # In one script, so that no client's buffer grows or shrinks between the two readings.
    script = """
        local function used() return redis.call('INFO', 'memory'):match('used_memory:(%d+)') end
        redis.replicate_commands()
        used()
        local before = used()
        for _, key in ipairs(KEYS) do redis.call('DEL', key) end
        return before - used()
    """
    freed = db("EVAL", script, keys, *range(keys))
    assert claimed == pytest.approx(freed, rel=0.1)


def test_memory_usage_is_a_running_total_and_not_a_sample(db):
    add_members(db, "key", 5000)
    before = db("MEMORY", "USAGE", "key", "SAMPLES", 1)
    db("EXZADD", "key", "50#1#1", "x" * 1_000_000)
    after = db("MEMORY", "USAGE", "key", "SAMPLES", 1)
    assert after - before > 990_000
    assert after == db("MEMORY", "USAGE", "key", "SAMPLES", 0)


@pytest.mark.parametrize(("size", "in_background"), [(SMALL, 0), (30_000, 1)])
def test_unlink_frees_a_large_key_in_the_background(db, size, in_background):
    wait_until_all_is_freed(db)
    add_members(db, "key", size)
    before = db.info("memory")["lazyfreed_objects"]
    assert db("UNLINK", "key") == 1
    assert db("EXISTS", "key") == 0
    wait_until(
        lambda: db.info("memory")["lazyfreed_objects"] - before == in_background,
        "the background thread has counted the key",
    )
    wait_until_all_is_freed(db)
    assert db.info("memory")["lazyfreed_objects"] - before == in_background


@pytest.mark.parametrize(
    "writes",
    [
        [(m, "GROUPS", 16, *range(16 * m, 16 * m + 16)) for m in range(10)],
        [("ann", "ONCE", token, 3600) for token in range(5000)],
    ],
    ids=["groups", "tokens"],
)
def test_a_small_set_with_a_large_part_is_freed_in_the_background(db, writes):
    wait_until_all_is_freed(db)
    db("EXZCREATE", "key", "DIM", "points")
    db.pipeline(("EXZUPDATE", "key", *words, "INCR", 0, 1) for words in writes)
    before = db.info("memory")["lazyfreed_objects"]
    db("UNLINK", "key")
    wait_until(lambda: db.info("memory")["lazyfreed_objects"] > before, "the key is freed")
    wait_until_all_is_freed(db)


def test_writes_go_on_while_an_asynchronous_flush_frees(db):
    for _ in range(5):
        add_members(db, "large", 5000)
        db.pipeline(("COPY", "large", copy) for copy in range(10))
        db("FLUSHALL", "ASYNC")
    add_members(db, "last", 1000)
    assert_sound(db, "last")
    db("UNLINK", "last")
    wait_until_all_is_freed(db)

"""In a cluster, each command is routed by its true keys."""

import re

import pytest

from harness import key_slot, supports
from harness.observers import Tracking
from harness.samples import GOOD_CALLS, TYPICAL_CALLS, each_call, fill

pytestmark = pytest.mark.one_protocol

HERE, ELSEWHERE = "{here}", "{elsewhere}"
COUNTED_CALLS = [call for call in TYPICAL_CALLS if call.command.numkeys_at]


def module_checks_keys(cluster):
    """Whether the nodes route a command with `numkeys` by its first key alone."""
    node = cluster.primaries[0]
    may_have_threads = node.flavour == "valkey" or "io-threads" in node.options
    is_asked_on_threads = supports("routing_on_io_threads") and may_have_threads
    return is_asked_on_threads and not supports("routing_by_key_specs")


@pytest.fixture
def cluster(either_cluster):
    return either_cluster


@pytest.fixture
def owner(cluster):
    client = cluster.owner(key_slot(HERE)).client(text=True)
    fill(client, HERE)
    return client


@each_call(TYPICAL_CALLS)
def test_only_the_owner_of_the_slot_answers(cluster, owner, db, call):
    words, slot = call.renamed(lambda key: HERE + key), key_slot(HERE)
    node = cluster.owner(slot)
    stranger = next(other for other in cluster.primaries if other is not node)
    assert stranger.client().error(*words) == f"MOVED {slot} {node.host}:{node.port}"
    fill(db, HERE)
    assert owner(*words) == db(*words)


@each_call([call for call in GOOD_CALLS if len(set(call.keys)) > 1])
def test_keys_in_different_slots(cluster, owner, call):
    other = cluster.owner(key_slot(ELSEWHERE)).client()
    for stray in call.keys:
        names = {key: (ELSEWHERE if key == stray else HERE) + key for key in call.keys}
        words = call.renamed(names.get)
        error = owner.error(*words)
        if module_checks_keys(cluster) and error.startswith("MOVED") and stray == call.keys[0]:
            error = other.error(*words)
        assert error.startswith("CROSSSLOT"), stray


@each_call(COUNTED_CALLS)
def test_routing_survives_a_wrong_numkeys(owner, call):
    for numkeys in (0, -1, 100, 2**31 - 1, 2**32 + 1, 2**63 - 1, "x"):
        words = call.renamed(lambda key: HERE + key)
        words[call.command.numkeys_at] = numkeys
        assert owner.error(*words).startswith("ERR"), numkeys


@each_call(COUNTED_CALLS)
def test_each_key_is_listed_once_and_needs_its_permission(owner, call):
    words, keys = call.renamed(lambda key: HERE + key), [HERE + key for key in call.keys]
    assert owner("COMMAND", "GETKEYS", *words) == keys
    for withheld in keys:
        patterns = [f"~{key}" for key in keys if key != withheld]
        owner("ACL", "SETUSER", "limited", "reset", "on", "nopass", "+@all", *patterns)
        owner("AUTH", "limited", "any")
        assert owner.error(*words).startswith("NOPERM"), withheld
    owner("ACL", "SETUSER", "limited", "~*", "-@all", f"+{call.command.name}")
    assert owner(*words)


@each_call([call for call in COUNTED_CALLS if not call.command.writes])
def test_a_read_starts_tracking_all_its_keys(cluster, owner, call):
    tracking = Tracking(cluster.owner(key_slot(HERE)), call.renamed(lambda key: HERE + key))
    for key in ("a", "b", "solo"):
        owner("EXZADD", HERE + key, "0#0", "new")
    assert tracking.invalidated() == {HERE + key for key in call.keys}


def test_only_nodes_that_may_route_on_threads_miss_a_stray_key_in_a_transaction(cluster, owner):
    owner("MULTI")
    queued = owner.reply("EXZUNION", 2, HERE + "a", ELSEWHERE + "b")
    outcome = owner.reply("EXEC")
    assert (queued == "QUEUED") == module_checks_keys(cluster)
    assert str(outcome[0] if queued == "QUEUED" else queued).startswith("CROSSSLOT")


def refusals(client, words, key, *before):
    """The error of a command alone, in a transaction and in a script, each after `before`."""
    script = ("EVAL", "return redis.pcall(unpack(ARGV))", 1, key, *words)
    for commands in [words], [("MULTI",), words, ("EXEC",)], [script]:
        replies = client.pipeline([*before, *commands], raise_errors=False)
        replies += replies.pop() if isinstance(replies[-1], list) else []
        yield next((str(reply) for reply in replies if isinstance(reply, Exception)), "none")


def test_nothing_is_computed_while_an_input_is_on_another_node(cluster):
    tag = "{moving}"
    slot = key_slot(tag)
    source = cluster.owner(slot)
    here, gone, also_gone = keys = [tag + name for name in ("here", "gone", "also gone")]
    for key in keys:
        source.admin("EXZADD", key, 1, "m")

    def commands(near, far):
        for name in ("EXZUNION", "EXZINTER", "EXZDIFF", "EXZINTERCARD"):
            yield name, 2, near, far
        for name in ("EXZUNIONSTORE", "EXZINTERSTORE", "EXZDIFFSTORE", "EXZJOIN"):
            yield name, near, 2, near, far
        yield "EXZMPOP", 2, near, far, "MIN"
        yield "EXBZMPOP", 1, 2, near, far, "MIN"

    with cluster.moving_slot(slot, first=[gone, also_gone]) as target:
        for node, near, far, before in (source, here, gone, []), (target, gone, here, [["ASKING"]]):
            client, digest = node.client(text=True), node.digest()
            for words in commands(near, far):
                alone, in_multi, in_script = refusals(client, words, near, *before)
                # Redis 6.2 sends a client on even if only some of its keys have gone.
                assert alone.startswith(("TRYAGAIN", "ASK")), words
                assert in_multi.startswith(("TRYAGAIN", "ASK")), words
                assert re.search("rehashing|non local key", in_script), words
            assert node.digest() == digest
        both = ("EXZUNION", 2, gone, also_gone, "WITHSCORES")
        assert cluster.client(text=True)(tag, *both) == ["m", "2"]
    assert cluster.client(text=True)(tag, "EXZINTERCARD", 3, *keys) == 1


@pytest.mark.needs("atomic_slot_migration")
@pytest.mark.parametrize("slot", [key_slot(HERE), key_slot(HERE) + 1], ids=["theirs", "another"])
def test_they_run_while_a_slot_migrates_atomically(start_cluster, db, slot):
    cluster = start_cluster()
    fill(cluster.owner(slot).admin, HERE)
    fill(db, HERE)
    with cluster.migrating_slots(slot, slot) as (source, _):
        client = source.client(text=True)
        for words in (call.renamed(lambda key: HERE + key) for call in COUNTED_CALLS):
            assert client(*words) == db(*words)
    read = ("EXZRANGE", HERE + "out", 0, -1, "WITHSCORES")
    assert cluster.client(text=True)(HERE, *read) == db(*read) != []

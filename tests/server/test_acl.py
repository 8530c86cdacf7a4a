"""Key patterns, read and write permissions, and categories."""

import pytest

from harness import supports
from harness.samples import COMMANDS, GOOD_CALLS, TYPICAL_CALLS, each_call, fill

# Like their native twins, these tell nothing of a key's members, so need no right to read it.
REVEAL_NO_DATA = {
    "EXZADD",
    "EXZCARD",
    "EXZREM",
    "EXZREMRANGEBYRANK",
    "EXZREMRANGEBYSCORE",
    "EXZREMRANGEBYLEX",
    "EXZEXPIRE",
    "EXZPEXPIRE",
    "EXZEXPIREAT",
    "EXZPEXPIREAT",
    "EXZPERSIST",
    "EXZTOKENS",
    "EXZSLIDE",
}


@pytest.fixture
def is_allowed(server, db):
    """Runs a call on the sample keys as a user with the given rules."""
    user = server.client(text=True)
    db("ACL", "SETUSER", "limited", "on", "nopass")
    user("AUTH", "limited", "any")

    def run(words, *rules):
        db("FLUSHALL")
        fill(db)
        db("ACL", "SETUSER", "limited", "resetkeys", "+@all", *rules)
        before = server.digest()
        reply = user.reply(*words)
        if not isinstance(reply, Exception):
            return True
        assert str(reply).startswith("NOPERM")
        assert server.digest() == before
        return False

    yield run
    db("ACL", "DELUSER", "limited")


@each_call(GOOD_CALLS)
def test_a_call_needs_each_of_its_keys_and_no_other(is_allowed, call):
    keys = set(call.keys)
    assert is_allowed(call.words, *(f"~{key}" for key in keys))
    for withheld in keys:
        assert not is_allowed(call.words, *(f"~{key}" for key in keys - {withheld})), withheld


@pytest.mark.needs("acl_read_write_patterns")
@each_call(TYPICAL_CALLS)
def test_read_and_write_permissions(is_allowed, call):
    assert is_allowed(call.words, "%R~*") != call.command.writes
    assert is_allowed(call.words, "%W~*") == (call.command.name in REVEAL_NO_DATA)


@pytest.mark.needs("acl_read_write_patterns")
@each_call([call for call in TYPICAL_CALLS if call.command.kind == "store"])
def test_a_store_needs_to_write_its_destination_and_read_its_inputs(is_allowed, call):
    destination, *inputs = call.keys
    assert is_allowed(call.words, f"%W~{destination}", *(f"%R~{key}" for key in inputs))


@pytest.mark.needs("acl_read_write_patterns")
@each_call([call for call in TYPICAL_CALLS if call.command.kind == "move"])
def test_a_move_needs_to_read_and_write_its_source_and_write_its_destination(is_allowed, call):
    source, destination = call.keys
    assert is_allowed(call.words, f"~{source}", f"%W~{destination}")
    assert not is_allowed(call.words, f"~{source}", f"%R~{destination}")
    assert not is_allowed(call.words, f"%R~{source}", f"~{destination}")


@pytest.mark.parametrize("numkeys", ["+2", "02", " 2", "2 ", "2.0", "0x2", 2**32 + 2, 2**64 + 2])
def test_an_odd_spelling_of_numkeys_reaches_no_forbidden_key(server, db, is_allowed, numkeys):
    assert not is_allowed(["EXZUNION", 2, "a", "b"], "~a", "~out")
    user = server.client(text=True)
    user("AUTH", "limited", "any")
    assert user.error("EXZUNION", numkeys, "a", "b").startswith(("ERR", "NOPERM"))
    assert user.error("EXZUNIONSTORE", "out", numkeys, "a", "b").startswith(("ERR", "NOPERM"))
    assert db("EXISTS", "out") == 0


@each_call(TYPICAL_CALLS)
def test_a_command_can_be_denied_by_name(is_allowed, call):
    assert not is_allowed(call.words, "~*", f"-{call.command.name}")


@each_call(TYPICAL_CALLS)
def test_denying_the_write_category(is_allowed, call):
    # Older servers keep module commands out of all categories, which the manual warns of.
    denied = call.command.writes and supports("module_acl_categories")
    assert is_allowed(call.words, "~*", "-@write") != denied


@pytest.mark.needs("module_acl_categories")
def test_categories(db):
    # Not ACL CAT, which omits the commands of modules on Redis 7.2 and 7.4.
    def ours_in(category):
        db("ACL", "SETUSER", "limited", "reset", "~*", f"+@{category}")
        verdicts = db.pipeline(("ACL", "DRYRUN", "limited", *call.words) for call in TYPICAL_CALLS)
        db("ACL", "DELUSER", "limited")
        pairs = zip(TYPICAL_CALLS, verdicts, strict=True)
        return {call.command.name for call, verdict in pairs if verdict == "OK"}

    writes = {name for name, command in COMMANDS.items() if command.writes}
    assert ours_in("sortedset") == set(COMMANDS)
    assert ours_in("write") == writes
    assert ours_in("read") == set(COMMANDS) - writes
    assert ours_in("blocking") == {name for name, command in COMMANDS.items() if command.blocks}
    assert ours_in("slow") == set(COMMANDS) - ours_in("fast")
    assert {"EXZCARD", "EXZSCORE"} <= ours_in("fast")
    assert {"EXZRANGE", "EXZUNIONSTORE"} <= ours_in("slow")

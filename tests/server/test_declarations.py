"""What each command tells the server about itself: arity, flags, keys and documentation."""

import pytest

from harness import ReplyError, as_dict, supports
from harness.samples import (
    CALLS,
    COMMANDS,
    GOOD_CALLS,
    TYPICAL_CALLS,
    each_call,
    each_command,
    fill,
)

WRONG_NUMKEYS = [0, -1, 9, 100, 2**31 - 1, 2**31, 2**32 + 1, 2**63 - 1, -(2**63), 2**64, "", "x"]


def command_names(server):
    return {info[0].upper() for info in server.admin("COMMAND")}


def test_the_table_of_samples_lists_exactly_the_registered_commands(server, start_server):
    registered = command_names(server) - command_names(start_server(module=None))
    assert registered == set(COMMANDS)
    assert registered == {call.words[0] for call in CALLS}


@each_command
def test_the_table_has_a_change_and_a_no_op_for_each_write(command):
    changes = [bool(call.events) or call.unseen for call in GOOD_CALLS if call.command == command]
    assert changes[0] == command.writes
    assert False in changes


@each_command
def test_arity(db, command):
    ((_, arity, *_),) = db("COMMAND", "INFO", command.name)
    # Redis 6.2 has no way to declare an arity, so there the module alone checks it.
    assert arity == (command.arity if supports("key_specs") else -1)
    too_few = range(abs(command.arity) - 1)
    for count in [*too_few, command.arity] if command.arity > 0 else too_few:
        error = db.error(command.name, *["1"] * count)
        assert error == f"ERR wrong number of arguments for '{command.name.lower()}' command"


@each_command
def test_flags(db, command):
    ((_, _, flags, *_),) = db("COMMAND", "INFO", command.name)
    assert ("write" in flags) == command.writes
    assert ("readonly" in flags) != command.writes
    assert ("denyoom" in flags) == command.grows
    assert ("movablekeys" in flags) == bool(command.numkeys_at)
    assert ("blocking" in flags) == (command.blocks and supports("key_specs"))
    assert "noscript" not in flags


@each_call(GOOD_CALLS)
def test_getkeys(db, call):
    assert db("COMMAND", "GETKEYS", *call.words) == call.keys


@pytest.mark.needs("key_specs")
@each_call(TYPICAL_CALLS)
def test_key_specs_say_which_keys_are_written(db, call):
    found = db("COMMAND", "GETKEYSANDFLAGS", *call.words)
    modes = [set(flags) & {"RO", "RW", "OW", "RM"} for _, flags in found]
    if call.command.kind == "store":
        assert modes == [{"OW"}] + [{"RO"}] * (len(call.keys) - 1)
    else:
        assert modes == [{"RW" if call.command.writes else "RO"}] * len(call.keys)


@each_call([call for call in TYPICAL_CALLS if call.command.numkeys_at])
def test_a_wrong_numkeys_is_safe(server, db, call):
    fill(db)
    before = server.digest()
    for numkeys in WRONG_NUMKEYS:
        words = call.words
        words[call.command.numkeys_at] = numkeys
        keys = db.reply("COMMAND", "GETKEYS", *words)
        assert isinstance(keys, ReplyError) or set(keys) <= set(call.keys), numkeys
        assert db.error(*words).startswith("ERR"), numkeys
    assert server.digest() == before


def leaves_and_groups(arguments):
    for argument in map(as_dict, arguments):
        yield argument
        yield from leaves_and_groups(argument.get("arguments", []))


@pytest.mark.needs("command_docs")
@each_command
def test_docs(db, command):
    (docs,) = map(as_dict, as_dict(db("COMMAND", "DOCS", command.name)).values())
    assert docs["summary"]
    assert "O(" in docs["complexity"]
    assert docs["module"] == "exzset"
    assert docs["since"] == command.since
    arguments = list(leaves_and_groups(docs["arguments"]))
    ((*_, key_specs, _),) = db("COMMAND", "INFO", command.name)
    key_specs = [spec for spec in key_specs if "not_key" not in as_dict(spec)["flags"]]
    keys = [argument["key_spec_index"] for argument in arguments if argument["type"] == "key"]
    assert keys == list(range(len(key_specs))) != []
    words = {word for call in GOOD_CALLS if call.command == command for word in call.words[1:]}
    words -= {"TICK", "-TICK"}  # Values, not options.
    assert set(filter(str.isupper, words)) <= {argument.get("token") for argument in arguments}

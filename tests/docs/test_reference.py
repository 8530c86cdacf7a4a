"""The command reference agrees with what the module registers."""

import re

import pytest

from harness import ROOT, as_dict

REFERENCE = (ROOT / "docs" / "commands.md").read_text()
ENTRIES = dict(re.findall(r"^### (EX\w+)\n(.*?)(?=^#|\Z)", REFERENCE, re.MULTILINE | re.DOTALL))


def syntax(argument):
    """One argument of COMMAND DOCS, as the reference writes it."""
    argument = as_dict(argument)
    kind, token, flags = argument["type"], argument.get("token"), argument.get("flags", [])
    parts = [syntax(part) for part in argument.get("arguments", [])]
    text = {"pure-token": "", "oneof": "|".join(parts), "block": " ".join(parts)}.get(
        kind, argument["name"]
    )
    if kind == "oneof" and "optional" not in flags:
        text = f"<{text}>"
    if "multiple" in flags:
        text = f"{text} [{text} ...]"
    text = " ".join(filter(None, [token, text]))
    return f"[{text}]" if "optional" in flags else text


def test_it_lists_exactly_the_registered_commands(db):
    names = {command[0].upper() for command in db("COMMAND")}
    registered = {name for name in names if name.startswith(("EXZ", "EXBZ"))}
    contents = REFERENCE[: REFERENCE.index("\n## ")]
    assert set(ENTRIES) == registered
    assert set(re.findall(r"`(EX\w+)`", contents)) == registered


@pytest.mark.parametrize("name", ENTRIES)
def test_an_entry_has_a_reply_and_an_example(name):
    assert "\n- Reply: " in ENTRIES[name]
    assert f"\n> {name} " in ENTRIES[name]


@pytest.mark.needs("command_docs")
@pytest.mark.parametrize("name", ENTRIES)
def test_an_entry_has_the_registered_syntax_and_cost(db, name):
    docs = as_dict(as_dict(db("COMMAND", "DOCS", name))[name.lower()])
    assert f"`{name} {' '.join(map(syntax, docs['arguments']))}`\n" in ENTRIES[name]
    assert f"- Cost: {docs['complexity']}\n" in ENTRIES[name]

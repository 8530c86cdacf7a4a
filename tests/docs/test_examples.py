"""The `redis` examples of the README and the manual, run against a server.

Each starts on an empty server, after its page's `redis setup` block. `...` matches any text.
"""

import json
import re

import pytest

from harness import ROOT, ReplyError, as_resp2

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def shown(reply):
    if isinstance(reply, ReplyError):
        return f"(error) {reply}"
    if isinstance(reply, dict):
        return shown(as_resp2(reply))
    if isinstance(reply, list):
        return f"[{', '.join(map(shown, reply))}]"
    return "nil" if reply is None else json.dumps(reply)


EXAMPLES = [
    pytest.param("".join(blocks(page, "redis setup")) + block, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, block in enumerate(blocks(page, "redis"), 1)
]


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_gets_the_replies_that_it_shows(db, example):
    lines = example.splitlines()
    for command, expected in zip(lines[::2], lines[1::2], strict=True):
        prompt, *words = command.split()
        assert prompt == ">"
        pattern = re.escape(expected).replace(re.escape("..."), '[^"]+')
        actual = shown(db.reply(*words))
        assert re.fullmatch(pattern, actual), f"{command} gave {actual}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"

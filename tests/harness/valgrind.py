"""Runs a server under valgrind's memcheck, and picks the module's errors from its reports."""

import re
from pathlib import Path
from xml.etree import ElementTree

# Functions of the server that read uninitialised memory of its own, and take any value.
HARMLESS_READERS = {
    "lzf_compress",  # Its hash table.
    "tryOffloadFreeArgvToIOThreads",  # Valkey: the thread of the client behind a module's call.
}


def command_prefix(directory):
    return [
        "valgrind",
        "--quiet",
        "--xml=yes",
        f"--xml-file={directory}/valgrind.%p.xml",
        f"--log-file={directory}/valgrind.%p.log",
        "--leak-check=full",
        "--show-leak-kinds=definite",
        "--errors-for-leak-kinds=definite",
        "--num-callers=40",
        "--keep-debuginfo=yes",
        "--fair-sched=yes",
        "--vgdb=no",
    ]


def take_errors(directory, server_pid, module):
    """Describes each error with a frame in `module`, and deletes the reports."""
    errors = []
    for report in directory.glob("valgrind.*.xml"):
        # A forked child has lost the other threads, and with them what only they point to.
        leaks_count = report.name == f"valgrind.{server_pid}.xml"
        # The report of a killed process is cut short, so it is not read as one document.
        for text in re.findall(r"<error>.*?</error>", report.read_text(), re.DOTALL):
            error = ElementTree.fromstring(text)
            ours = any(Path(library.text).name == module.name for library in error.iter("obj"))
            is_leak = error.findtext("kind").startswith("Leak")
            if ours and (leaks_count or not is_leak) and not _is_harmless(error):
                errors.append(_describe(error))
        report.unlink()
    return errors


def _is_harmless(error):
    uninitialised = error.findtext("kind").startswith("Uninit")
    return uninitialised and error.findtext("stack/frame/fn") in HARMLESS_READERS


def _describe(error):
    lines = []
    for part in error.iter():
        if part.tag in ("what", "auxwhat", "text"):
            lines.append(part.text)
        elif part.tag == "frame":
            lines.append(f"    {part.findtext('fn', '?')} in {part.findtext('obj', '?')}")
    return "\n".join(lines)

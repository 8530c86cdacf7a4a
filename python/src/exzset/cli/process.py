"""How the process ends: with a status, and after a failure with one line."""

import io
import os
import sys
from contextlib import suppress

import click

from .commands import exzset
from .messages import Failure, visible, without_passwords

# What a shell reports for SIGINT and SIGPIPE.
INTERRUPTED, PIPE_CLOSED = 130, 141


def run() -> int:
    try:
        status = _dispatch(sys.argv[1:] or ["--help"])
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:
        status = PIPE_CLOSED
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "exzset"
        status = _fail(f"{error.format_message().rstrip('.')}: see {command} --help", 2)
    except Failure as failure:
        status = _fail(str(failure))
    except OSError as error:
        status = _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        status = _fail(f"unexpected {type(error).__name__}: {error}")
    # Or Python would try at exit to write what is left, and block or complain.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return status


def _dispatch(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with exzset.make_context("exzset", arguments) as context:
            exzset.invoke(context)
    except click.exceptions.Exit as end:
        return end.exit_code
    return 0


def _fail(message: str, status: int = 1) -> int:
    with suppress(OSError):
        print(f"exzset: {visible(without_passwords(message))}", file=sys.stderr)
    return status

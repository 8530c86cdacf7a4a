"""The commands' arguments and help."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, get_args

import click

from exzset import Ties, __version__

from . import boards
from .exporting import export
from .files.check import Reading
from .files.exported import Heading
from .files.numbers import MARKS
from .importing import MODES, import_file
from .info import info
from .listing import list_boards
from .messages import as_bytes, as_text, quoted
from .server import Address, connected
from .show import MOST_ROWS, View, show
from .target import Target

Command = TypeVar("Command", bound=Callable[..., Any])


def _text(argument: str) -> str:
    """In an ASCII locale, Python leaves the bytes of an argument undecoded."""
    return as_text(as_bytes(argument))


def _dimension(argument: str) -> Heading:
    heading = Heading.parse(_text(argument).replace(":lower:int", ":int:lower"))
    if not heading.name.strip():
        raise click.BadParameter("it needs the name of a column")
    return heading._replace(name=heading.name.strip())


def _encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise click.BadParameter(f"{quoted(name)} is not an encoding that Python knows") from None
    return name


def _url_option(command: Command) -> Command:
    def remember(context: click.Context, _: click.Parameter, url: str | None) -> None:
        if url is not None:
            context.meta["url"] = url

    return click.option(
        "--url",
        metavar="URL",
        callback=remember,
        expose_value=False,
        help="The server, or any node of a cluster: redis://user:secret@host:6379/0, rediss://host "
        "for TLS, or unix:///path. Default: $REDIS_URL, or else localhost.",
    )(command)


def _address() -> Address:
    url = click.get_current_context().meta.get("url", os.environ.get("REDIS_URL") or None)
    return Address.parse(url)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="%(prog)s %(version)s")
@_url_option
def exzset() -> None:
    """Import, export and look at leaderboards.

    \b
    Example:
      exzset import race.csv race --member Name --dim Points:int --dim Time:lower
      exzset show race
      exzset export race results.csv
    """


@exzset.command("list")
@_url_option
def list_command() -> None:
    """List the leaderboards on the server.

    Each is one row, also if it is sharded, with its members, dimensions, memory and expiry.

    \b
    Example:
      exzset list --url redis://scores.example.com
    """
    with connected(_address()) as client:
        list_boards(client)


@exzset.command("show")
@click.argument("name", type=_text)
@click.option(
    "-n",
    "--count",
    type=click.IntRange(1, MOST_ROWS),
    metavar="N",
    default=10,
    show_default=True,
    help="How many rows.",
)
@click.option("--around", type=_text, metavar="MEMBER", help="The rows around it, not the top.")
@click.option(
    "--group", type=_text, metavar="GROUP", help="Only its members, ranked among themselves."
)
@click.option(
    "--ties",
    type=click.Choice(get_args(Ties), case_sensitive=False),
    default="ordinal",
    help="How equal scores rank: 1 2 3 4 (default), 1 2 2 4 or 1 2 2 3.",
)
@click.option("--watch", is_flag=True, help="Look again each second, until Ctrl-C.")
@click.option("--json", "as_json", is_flag=True, help="Print the rows as a JSON array.")
@_url_option
def show_command(as_json: bool, watch: bool, **view: Any) -> None:
    """Show the top of a leaderboard as a table.

    The fields of the members' data are columns too.

    \b
    Example:
      exzset show medals --ties shared --group Europe
      exzset show medals --around Norway --count 5 --watch
    """
    with connected(_address()) as client:
        show(client, View(**view), as_json, watch)


@exzset.command("info")
@click.argument("name", type=_text)
@_url_option
def info_command(name: str) -> None:
    """Describe a leaderboard and the spread of its scores.

    It shows the definition, the largest groups and a histogram of the first dimension.

    \b
    Example:
      exzset info medals
    """
    with connected(_address()) as client:
        info(client, name)


@exzset.command("import")
@click.argument("file")
@click.argument("name", type=_text)
@click.option("--member", type=_text, metavar="COLUMN", help='Who is ranked. Default: "member".')
@click.option(
    "--dim",
    "dims",
    type=_dimension,
    multiple=True,
    metavar="COLUMN[:int][:lower]",
    help="A dimension of a new leaderboard. Repeat it, the most important first. "
    ":int holds exact whole numbers, and with :lower less is better.",
)
@click.option(
    "--group",
    "groups",
    type=_text,
    multiple=True,
    metavar="COLUMN",
    help="Puts each member in the group that this column names. Repeatable.",
)
@click.option(
    "--data",
    "fields",
    type=_text,
    multiple=True,
    metavar="COLUMN",
    help="Keeps this column as a field of the member's data. Repeatable.",
)
@click.option(
    "--mode",
    type=click.Choice(list(MODES), case_sensitive=False),
    default="best",
    help="For a member that has a score: keep the better one (default), replace it, or add to it.",
)
@click.option(
    "--decimal",
    type=click.Choice([*MARKS, *MARKS.values()], case_sensitive=False),
    metavar="point|comma",
    help="The decimal mark, if the numbers leave it open, as 1,200 does.",
)
@click.option(
    "--encoding",
    type=_encoding,
    metavar="NAME",
    help="Such as cp1250 or cp932, if the file leaves it open.",
)
@click.option(
    "--totals/--no-totals",
    default=None,
    help="Whether the last row holds totals, and is to be left out.",
)
@click.option(
    "--format",
    "layout",
    type=click.Choice(["csv", "tsv", "jsonl"], case_sensitive=False),
    help="Default: as the file begins.",
)
@_url_option
def import_command(
    file: str,
    name: str,
    decimal: str,
    encoding: str | None,
    totals: bool | None,
    layout: str | None,
    **options: Any,
) -> None:
    """Import results from CSV, TSV or JSON Lines.

    FILE may be - for standard input. It is checked whole before anything is written. If the
    leaderboard NAME exists, columns are matched to its dimensions by name; else --dim defines it.
    A file from `exzset export` needs no options.

    \b
    Example:
      exzset import medals.csv medals --member Country --group Continent \\
          --dim Gold:int --dim Silver:int --dim Bronze:int --data Flag
      exzset import today.csv medals --member Country --mode add
    """
    as_json = None if layout is None else layout == "jsonl"
    reading, address = Reading(as_json, encoding, MARKS.get(decimal, decimal), totals), _address()
    with connected(address) as client:
        target = Target(name, boards.find(client, name), **options)
        import_file(client, address, file, reading, target)


@exzset.command("export")
@click.argument("name", type=_text)
@click.argument("file", default="-")
@click.option(
    "--format",
    "layout",
    type=click.Choice(["csv", "jsonl"], case_sensitive=False),
    help="Default: csv, or jsonl if FILE ends in .jsonl.",
)
@click.option(
    "--bom", is_flag=True, help="Start with a byte-order mark, by which Excel knows UTF-8."
)
@_url_option
def export_command(name: str, file: str, layout: str | None, bom: bool) -> None:
    """Export a leaderboard as CSV or JSON Lines.

    The best member comes first. Without FILE it goes to standard output. `exzset import` makes the
    same leaderboard of it again.

    \b
    Example:
      exzset export medals medals.csv
      exzset export medals --format jsonl | exzset import - medals-copy
    """
    as_json = layout == "jsonl" if layout else file.lower().endswith(".jsonl")
    with connected(_address()) as client:
        export(client, name, file, as_json, bom)

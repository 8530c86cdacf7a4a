"""One connection that shows replies as the server sent them."""

import itertools

import redis

# The parsers are the only place where an error still has its code.
from redis._parsers import _RESP2Parser, _RESP3Parser

from harness.environment import RESP
from harness.waiting import DEADLINE_SECONDS, stretched

PIPELINE_BATCH = 1000
# No CLIENT SETINFO. The Python package is tested with redis-py 6 too, which spells that otherwise.
_ANONYMOUS = {"driver_info": None} if redis.VERSION >= (8,) else {"lib_name": "", "lib_version": ""}


class ReplyError(redis.ResponseError):
    """An error reply. `str()` gives its whole text, with the code: "WRONGTYPE Operation ..."."""

    def __repr__(self):
        return f"ReplyError({str(self)!r})"


class _WholeErrors:
    @classmethod
    def parse_error(cls, response):
        return ReplyError(response)


class _Resp2Parser(_WholeErrors, _RESP2Parser):
    pass


class _Resp3Parser(_WholeErrors, _RESP3Parser):
    def handle_push_response(self, response, **_):
        return response


def as_dict(reply):
    """A map reply in either protocol: RESP2 sends it as a flat array."""
    return reply if isinstance(reply, dict) else dict(zip(reply[::2], reply[1::2], strict=True))


def as_resp2(reply):
    """A map reply as RESP2 sends it, and any other reply as it is."""
    return [item for pair in reply.items() for item in pair] if isinstance(reply, dict) else reply


def atomically(db, *commands):
    """The replies of a transaction, into which no timer can get."""
    return db.pipeline([("MULTI",), *commands, ("EXEC",)])[-1]


class Client:
    """Call it to run a command: `client("EXZCARD", "key")`.

    Strings come back as bytes, or with `text=True` as Latin-1 text: one character, one byte.
    Text arguments are always sent as Latin-1. It never retries or reconnects.
    """

    def __init__(self, socket_path, *, protocol=RESP, text=False):
        self.protocol = protocol
        self._connection = redis.UnixDomainSocketConnection(
            path=str(socket_path),
            protocol=protocol,
            parser_class=_Resp3Parser if protocol == 3 else _Resp2Parser,
            encoding="latin-1",
            decode_responses=text,
            socket_timeout=stretched(DEADLINE_SECONDS),
            **_ANONYMOUS,
        )
        self._connection.connect()

    def __call__(self, *command):
        """The reply; an error reply is raised as a ReplyError."""
        return _unless_error(self.reply(*command))

    def reply(self, *command):
        """The reply; an error reply is returned as a ReplyError."""
        self.send(*command)
        return self.read()

    def error(self, *command):
        """The text of the error that the command must give."""
        reply = self.reply(*command)
        assert isinstance(reply, ReplyError), f"{command} gave {reply!r}, not an error"
        return str(reply)

    def pipeline(self, commands, *, raise_errors=True):
        """The replies to many commands, sent in batches."""
        replies = []
        commands = iter(commands)
        while batch := list(itertools.islice(commands, PIPELINE_BATCH)):
            self._write(batch)
            replies += [self.read() for _ in batch]
        return [_unless_error(reply) for reply in replies] if raise_errors else replies

    def send(self, *command):
        """Sends without waiting, for commands that block. `read` gets the reply."""
        self._write([command])

    def read(self):
        """The next reply or pushed message; an error reply is returned as a ReplyError."""
        try:
            return self._connection.read_response(push_request=True)
        except ReplyError as error:
            return error

    def info(self, section="default"):
        """The fields of an INFO section, with whole numbers as int."""
        reply = self("INFO", section)
        lines = (reply if isinstance(reply, str) else reply.decode("latin-1")).splitlines()
        fields = (line.split(":", 1) for line in lines if ":" in line and line[0] != "#")
        return {name: int(value) if value.isdigit() else value for name, value in fields}

    def close(self):
        self._connection.disconnect()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _write(self, commands):
        if self._connection._sock is None:
            raise redis.ConnectionError("the connection is closed")
        self._connection.send_packed_command(self._connection.pack_commands(commands))


def _unless_error(reply):
    if isinstance(reply, ReplyError):
        raise reply
    return reply

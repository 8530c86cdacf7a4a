"""How each kind of round reaches the servers, free of I/O like the plans themselves.

A client's own routing will not do for all: it repeats commands, reads from replicas and, in older
releases, has no transactions on a cluster. Those rounds go straight to a connection of the client.
"""

from collections.abc import Generator
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from .._errors import explain
from .._plan import Command, Fresh, Hint, ManyKeyHint, Once, Plan, Round, T, WeakHint, first_key
from .conversation import converse, raise_any
from .library import Library

_MOST_REDIRECTIONS = 16


class Routed(NamedTuple):
    """Commands for the client to route and retry. With a `node`, one command and one attempt."""

    commands: Round
    node: Any = None

    @property
    def is_single(self) -> bool:
        """Whether to do without a pipeline, which keeps errors as values and is never cached."""
        first = self.commands[0]
        return len(self.commands) == 1 and first[0] != "GET" and not isinstance(first, Hint)


class Direct(NamedTuple):
    """A plan to run on one live connection, with no retries."""

    conversation: Plan[list[Any]]
    node: Any = None


# In the replies to either, an error of the server may stand as a value.
Steps: TypeAlias = Generator[Routed | Direct, list[Any], T]


class Delivery:
    def __init__(self, client: Any, library: Library) -> None:
        self._client = client
        self._library = library

    def steps(self, commands: Round) -> Steps[list[Any]]:
        try:
            if isinstance(commands, Once):
                return raise_any((yield from self._to_primary(commands)))
            if self._library.clustered:
                replies = yield from self._to_cluster(commands)
            else:
                replies = (yield Routed(commands)) if commands else []
            return raise_any(list(map(self._excuse, commands, replies)))
        except Exception as error:
            if explained := explain(error):
                raise explained from error
            raise

    def _excuse(self, command: Command, reply: Any) -> Any:
        excused = WeakHint if isinstance(reply, self._library.outages) else Hint
        return None if isinstance(reply, Exception) and isinstance(command, excused) else reply

    @property
    def _reads_replicas(self) -> bool:
        strategy = getattr(self._client, "load_balancing_strategy", None)
        return bool(self._client.read_from_replicas or strategy)

    def _to_cluster(self, commands: Round) -> Steps[list[Any]]:
        fresh = isinstance(commands, Fresh) and self._reads_replicas
        replies: list[Any] = [None] * len(commands)
        # The places of the commands for each primary. Those under None are left to the client.
        places: dict[str | None, list[int]] = {}
        for place, command in enumerate(commands):
            if not (fresh or isinstance(command, Hint)):
                places.setdefault(None, []).append(place)
            elif not isinstance(command, ManyKeyHint):
                try:
                    places.setdefault(self._primary(command).name, []).append(place)
                except self._library.outages as error:
                    replies[place] = error
        for name, group in places.items():
            batch = [commands[place] for place in group]
            answers = (yield from self._read_primary(batch)) if name else (yield Routed(batch))
            for place, answer in zip(group, answers, strict=True):
                replies[place] = answer
        return replies

    def _read_primary(self, commands: Round) -> Steps[list[Any]]:
        """Reads keys that the client takes to be on one node."""
        node = self._primary(commands[0])
        try:
            replies = yield Direct(converse(commands, no_replica=self._reads_replicas), node)
            for place, command in enumerate(commands):
                if isinstance(replies[place], self._library.errors.AskError):
                    (replies[place],) = yield from self._to_primary([command])
        except self._library.outages as error:
            # Some releases answer an alert by closing every connection, which no hint is worth.
            if not all(isinstance(command, WeakHint) for command in commands):
                yield from self._alert_client(commands[0], node)
            return [error] * len(commands)
        return replies

    def _to_primary(self, commands: Round) -> Steps[list[Any]]:
        """Follows redirections, for a command that is redirected has not run."""
        if not self._library.clustered:
            return (yield Direct(converse(commands)))
        errors, node, asking = self._library.errors, self._primary(commands[0]), False
        no_replica = self._reads_replicas and not isinstance(commands, Once)
        for _ in range(_MOST_REDIRECTIONS):
            try:
                replies = yield Direct(converse(commands, asking, no_replica), node)
                if isinstance(replies[0], errors.ClusterDownError):
                    raise replies[0]
            except self._library.outages:
                yield from self._alert_client(commands[0], node)
                raise
            if not isinstance(redirection := replies[0], errors.AskError):
                return replies
            asking = not isinstance(redirection, errors.MovedError)
            if not asking:
                yield from self._alert_client(commands[0], node)
            host, port = self._client.nodes_manager.remap_host_port(
                redirection.host or node.host, redirection.port
            )
            node = self._client.get_node(host, port) or self._primary(commands[0])
        raise errors.ClusterError(f"the key {first_key(commands[0])!r} was redirected too often")

    def _primary(self, command: Command) -> Any:
        return self._client.get_node_from_key(first_key(command))

    def _alert_client(self, command: Command, node: Any) -> Steps[None]:
        """An empty write has the client meet the same trouble, and so mend its slot map."""
        with suppress(Exception):
            yield Routed([("EXZREMRANGEBYRANK", first_key(command), 1, 0)], node)

"""Uses every sorted-set method of Alibaba's client. Runs in that client's own environment."""

import sys

from tair import Tair
from tair.tairzset import TairZsetCommands, TairZsetItem

unused = {name for name in vars(TairZsetCommands) if name.startswith("exz")}
client = Tair(unix_socket_path=sys.argv[1])


def check(expected, method, *arguments, **options):
    reply = getattr(client, method)(*arguments, **options)
    assert reply == expected, f"{method}{arguments} gave {reply!r}, not {expected!r}"
    unused.discard(method)


def items(**scores):
    return [TairZsetItem(member.encode(), score) for member, score in scores.items()]


check(4, "exzadd", "k", {"a": "1#5", "b": "2#1", "c": "2#3", "d": "4#0"})
check(0, "exzadd", "k", {"a": "9#9"}, nx=True)
check(1, "exzadd", "k", {"a": "1#4", "absent": "1#1"}, xx=True, ch=True)
check(b"1#4.5", "exzadd", "k", {"a": "0#0.5"}, incr=True)
check("5#0.10000000000000001", "exzincrby", "k", "1#0.1", "d")
check("2#3", "exzscore", "k", "c")
check(None, "exzscore", "k", "absent")
check(4, "exzcard", "k")
check(1, "exzrank", "k", "b")
check(2, "exzrevrank", "k", "b")
check(2, "exzrankbyscore", "k", "2#2")
check(3, "exzrevrankbyscore", "k", "2#1")
check(2, "exzcount", "k", "(1#4.5", "2#3")
check(items(a="1#4.5", b="2#1"), "exzrange", "k", 0, 1, withscores=True)
check(items(d=None, c=None), "exzrevrange", "k", 0, 1)
check(items(c="2#3"), "exzrangebyscore", "k", "2#0", "9#9", withscores=True, offset=1, count=1)
check(items(c=None, b=None), "exzrevrangebyscore", "k", "3#0", "2#0")
check(1, "exzrem", "k", ["a", "absent"])
check(2, "exzremrangebyscore", "k", "2#0", "2#9")
check(1, "exzremrangebyrank", "k", 0, -1)
check(0, "exists", "k")

check(5, "exzadd", "lex", dict.fromkeys("abcde", 1.5))
check(3, "exzlexcount", "lex", "[b", "(e")
check([b"b", b"c"], "exzrangebylex", "lex", "-", "+", offset=1, count=2)
check([b"c", b"b", b"a"], "exzrevrangebylex", "lex", "[c", "-")
check(2, "exzremrangebylex", "lex", "(c", "+")

assert not unused, f"never called: {unused}"

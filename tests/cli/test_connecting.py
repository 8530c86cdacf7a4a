"""Finding the server, and keeping its password out of sight."""

import subprocess

import pytest

from cli.support import Tool, cells
from exzset.cli.messages import Failure
from exzset.cli.server import Address
from harness.server import free_port

pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]

ONE_ROW = "member,p\nann,1\n"


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (None, "localhost:6379"),
        ("rediss://me:s%2Fcret@example.invalid/2", "example.invalid:6379"),
        ("unix://:secret@/run/redis.sock?db=1", "/run/redis.sock"),
    ],
)
def test_addresses(url, expected):
    assert str(Address.parse(url)) == expected


@pytest.mark.parametrize(
    "url",
    [
        "",
        "example.invalid:6379",
        "redis://example.invalid/two",
        "redis://me:hunter/2@example.invalid",
        *(
            f"{scheme}://:12{sign}hunter@example.invalid"
            for sign in "/?#"
            for scheme in ("redis", "unix")
        ),
    ],
)
def test_a_url_that_would_lead_elsewhere_is_refused(url):
    with pytest.raises(Failure, match="the URL must be like") as failure:
        Address.parse(url)
    assert "hunter" not in str(failure.value)


def test_the_option_beats_the_variable_on_either_side_of_the_command(tool):
    tool.load(ONE_ROW, "--dim", "p")
    nowhere = f"unix://{tool.folder}/none"
    assert f"the connection to {tool.folder}/none failed" in tool.error("list", REDIS_URL=nowhere)
    for arguments in (["--url", tool.url, "show", "b"], ["show", "b", "--url", tool.url]):
        assert "ann" in tool.output(*arguments, REDIS_URL=nowhere)


@pytest.mark.parametrize("query", ["protocol=2", "protocol=3", "decode_responses=true", "db=3"])
def test_options_in_the_url(tool, query):
    tool.url += f"?{query}"
    tool.load(ONE_ROW, "--dim", "p")
    assert cells(tool("list"))[1][:3] == ["b", "1", "p"]
    assert "members  1" in tool("info", "b")
    assert tool.client.exists("b") == (query != "db=3")


@pytest.mark.parametrize("url", ["unix://{0.socket_path}", "redis://{0.host}:{0.port}/0"])
def test_a_cluster_is_noticed(cluster, tmp_path, url):
    tool = Tool(cluster, tmp_path)
    tool.url = url.format(cluster.primaries[0])
    with pytest.raises(Failure, match=r"(?i)select|db|database"):
        tool("list", "--url", f"{tool.url}?db=1")
    for name in "abc":
        tool.load(ONE_ROW, "--dim", "p", name=name)
    assert [node.admin("DBSIZE") for node in cluster.primaries] == [1, 1, 1]


def test_a_user_with_few_rights_and_a_password_that_never_shows(start_server, tmp_path):
    server = start_server()
    tool = Tool(server, tmp_path)
    for name in ("b", "other"):
        tool.load(ONE_ROW, "--dim", "p", name=name)
    server.admin("ACL", "SETUSER", "me", "on", ">hunter2", "~b*", "+@all", "-cluster", "-memory")
    tool.url = url = f"unix://me:hunter2@{server.socket_path}"
    assert cells(tool("list"))[1:] == [["b", "1", "p", "1", "?", "never"]]
    for arguments, message in (
        (["list", "--url", url.replace("2@", "3@")], "wants the right user and password"),
        (["show", "other", "--url", url], "refused"),
        (["list", url], "unexpected extra argument"),
        (["show", url + "x" * 60], "there is no leaderboard"),
        (["show", f"unix://me:hunter{'x' * 60}@/path"], "there is no leaderboard"),
        (["list", f"{url}?password=hunter2"], "unexpected extra argument"),
    ):
        error = tool.error(*arguments)
        assert message in error
        assert "hunter" not in error


def test_a_server_without_the_module(start_server, tmp_path):
    tool = Tool(start_server(module=None), tmp_path)
    assert "--loadmodule" in tool.error("show", "b")
    assert "--loadmodule" in tool.error("list")


@pytest.mark.needs("tls")
def test_tls(start_server, tmp_path):
    key, certificate, port = tmp_path / "key", tmp_path / "certificate", free_port()
    request = "req -x509 -nodes -newkey rsa:2048 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    options = {"port": port, "key-file": key, "cert-file": certificate, "auth-clients": "no"}
    tool = Tool(start_server({f"tls-{name}": value for name, value in options.items()}), tmp_path)
    tool.load(ONE_ROW, "--dim", "p")
    url = f"rediss://127.0.0.1:{port}"
    assert "certificate verify failed" in tool.error("show", "b", "--url", url)
    assert "ann" in tool.output("show", "b", "--url", f"{url}?ssl_ca_certs={certificate}")

import pytest

from cli.support import Tool


@pytest.fixture
def tool(server, tmp_path):
    return Tool(server, tmp_path)


@pytest.fixture(params=["server", "cluster"])
def any_tool(request, tmp_path):
    return Tool(request.getfixturevalue(request.param), tmp_path)

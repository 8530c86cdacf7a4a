"""Loading the module, and its setting."""

import pytest

from harness import MODULE, ServerExitedError, as_dict


def test_it_loads_into_a_running_server_and_stays(start_server):
    db = start_server(module=None).client(text=True)
    assert db("MODULE", "LOAD", str(MODULE)) == "OK"
    assert "exzset" in [as_dict(module)["name"] for module in db("MODULE", "LIST")]
    assert db("EXZADD", "key", "1#2", "m") == 1
    assert db.error("MODULE", "LOAD", str(MODULE)).startswith("ERR")
    assert "data type" in db.error("MODULE", "UNLOAD", "exzset")
    assert db("EXZSCORE", "key", "m") == "1#2"


def test_the_load_argument_sets_the_score_format(start_server):
    db = start_server(module_args=["score-format", "shortest"]).client(text=True)
    assert db("EXZINCRBY", "key", "0.1#2", "m") == "0.1#2"
    assert db.info("exzset")["exzset_score_format"] == "shortest"


@pytest.mark.parametrize("arguments", ["score-format", "score-format longest", "colour blue"])
def test_a_bad_load_argument_stops_the_start_and_is_logged(start_server, arguments):
    with pytest.raises(ServerExitedError, match=r"status 1:(?s:.*)<exzset>.*score-format"):
        start_server(module_args=arguments.split())


@pytest.mark.needs("module_settings")
def test_config_set_changes_replies_but_not_the_digest(server, db):
    assert db("EXZINCRBY", "key", "0.1", "m") == "0.10000000000000001"
    digest = server.digest()
    server.configure({"exzset.score-format": "shortest"})
    assert db("EXZSCORE", "key", "m") == "0.1"
    assert server.digest() == digest
    assert db.error("CONFIG", "SET", "exzset.score-format", "longest").startswith("ERR")
    assert db.info("exzset")["exzset_score_format"] == "shortest"


@pytest.mark.needs("module_settings")
def test_the_setting_is_read_from_the_configuration(start_server):
    db = start_server({"exzset.score-format": "shortest"}).client(text=True)
    assert db("EXZINCRBY", "key", "0.1", "m") == "0.1"


@pytest.mark.needs("module_settings")
def test_config_get_shows_the_load_argument(start_server):
    db = start_server(module_args=["score-format", "shortest"]).client(text=True)
    assert as_dict(db("CONFIG", "GET", "exzset.*")) == {
        "exzset.score-format": "shortest",
        "exzset.save-format": "tairzset",
    }


def test_a_server_without_the_module_refuses_its_data(server, db, start_server):
    db("EXZADD", "key", 1, "m")
    db("SAVE")
    with pytest.raises(ServerExitedError, match="tairzset_"):
        start_server(module=None, files={"dump.rdb": server.directory / "dump.rdb"})

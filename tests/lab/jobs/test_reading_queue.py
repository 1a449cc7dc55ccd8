"""Every parse on the server waits for its turn, and a slider waits for none of them."""

import pytest

import svar_core as sv
from svar_lab.jobs import runner
from svar_lab.jobs.admission import Lane
from svar_lab.studies.model import texts
from svar_lab.views.data import files
from tests.lab.client import Client
from tests.lab.views.test_data import Tab, csv_of


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "READING_SECONDS", 0)
    return Client(tmp_path, "data")


@pytest.mark.parametrize("inbox", ["data", "more-data"])
@pytest.mark.parametrize(("name", "content"), [("a.csv", csv_of(["x"])), ("study.json", b"{}")])
def test_an_upload_waits_for_the_file_before_it(client, inbox, name, content):
    address = f"/_svar/upload/{inbox}?name={name}"
    with client.runner.turn_to_read():
        assert client.http.post(address, data=content).status_code == 503
        assert client.post("answer", {"view": "files"}).status_code == 200
    assert client.http.post(address, data=content).status_code == 200


def test_a_correction_waits_too(client, monkeypatch):
    tab, reads = Tab(client), []
    tab.upload("a.csv", csv_of(["x"]))
    monkeypatch.setattr(sv, "read_file", lambda *_, **how: reads.append(how))
    state = tab.state | {files._keys("data/a.csv") + "decimal": "point"}
    with client.runner.turn_to_read():
        assert client.ask_once(state, private=tab.private).visit.progress == 0
        assert not reads
    client.ask_once(state, private=tab.private)
    assert reads == [{"name": "a.csv", "decimal": "point"}]


def test_a_model_waits_only_until_it_has_been_read(tmp_path, monkeypatch):
    monkeypatch.setattr(texts, "PARSING", lane := Lane(1))
    client = Client(tmp_path, "model")
    text = texts.example("rbc").text + f"// {tmp_path.name}\n"
    private = {texts.MODEL: {"name": "mine.mod", "text": text}}

    def statuses():
        upload = client.http.post("/_svar/upload/model?name=mine.mod", data=text)
        view = client.post("answer", {"source": "own", "view": "file"}, private=private)
        return upload.status_code, view.status_code

    with lane.place():
        assert statuses() == (503, 503)
    assert statuses() == (200, 200)
    with lane.place(), client.runner.turn_to_read():
        assert statuses() == (200, 200)

import pytest


@pytest.fixture
def write(tmp_path):
    def study(text, name="study.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return study

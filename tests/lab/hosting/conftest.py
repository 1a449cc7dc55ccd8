import pytest

from tests.lab.hosting.sums_page import Diary


@pytest.fixture
def diary(tmp_path):
    """diary(pieces, pause) -> a job that nobody has asked for yet."""
    return lambda *sizes: Diary(tmp_path / f"diary{len(list(tmp_path.iterdir()))}", *sizes)

from pathlib import Path

import pytest


@pytest.fixture
def shared_data():
    """Publishers' files, which may not be redistributed and so lie beside the repository."""
    folder = Path(__file__).parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the publishers' files are not here")
    return folder

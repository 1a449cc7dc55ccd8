import pytest

import svar_core as sv


@pytest.fixture(scope="session")
def quick():
    """The reduced replication of all five papers."""
    return sv.replicate(quick=True)

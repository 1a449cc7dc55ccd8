from pathlib import Path

import pytest
from hypothesis import settings

import svar_core as sv

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

SLOW = """
    browser release lab/cli lab/hosting lab/replication lab/studies lab/views
    core/batch core/figures core/replication core/runtime
    core/analysis/test_band_divisor.py core/analysis/test_bands.py
    core/experiments/test_coverage.py core/experiments/test_economy_fit.py
    core/identification/test_max_variance.py core/identification/test_subspace.py
    core/model_files/test_fuzz.py core/model_files/test_reading.py
    core/reduced_form/test_factorization.py
    test_docs.py test_installation.py
""".split()  # noqa: SIM905
"""What `make check` leaves out: folders and files that start processes or simulate at length."""


def pytest_collection_modifyitems(items):
    slow = [Path(__file__).parent / name for name in SLOW]
    assert all(map(Path.exists, slow)), "SLOW names a file or folder that is gone."
    for item in items:
        if any(map(item.path.is_relative_to, slow)):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared_data():
    """Real downloads, which their publishers' terms keep out of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data files are not beside this checkout, in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def quick():
    """The reduced replication of all five papers."""
    return sv.replicate(quick=True)

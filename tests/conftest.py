import gc
import os
from pathlib import Path

import pytest

# Each core has a worker already, and idle threads of BLAS would spin beside it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

TESTS = Path(__file__).resolve().parent
CORPUS = TESTS.parents[1] / "shared" / "corpus"


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        path = item.path.resolve()
        if path.is_relative_to(TESTS / "browser"):
            item.add_marker(pytest.mark.browser)
        if "corpus" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        if path.is_relative_to(TESTS / "core") and not path.is_relative_to(TESTS / "core/reading"):
            # Every test of the mathematics thereby shows that sound input raises no warning.
            item.add_marker(
                pytest.mark.filterwarnings("error::bgamma_core.InputWarning"), append=False
            )


def pytest_collection_finish():
    gc.freeze()  # or every full collection would go through all the imported libraries again


@pytest.fixture(scope="session")
def corpus():
    """The folder of real third-party files, which cannot be distributed with the project."""
    if not CORPUS.is_dir():
        pytest.skip("the corpus of third-party files is not beside this checkout")
    return CORPUS

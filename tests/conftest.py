from pathlib import Path

import pytest

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"


@pytest.fixture(scope="session")
def corpus():
    """The folder of real third-party files, which cannot be distributed with the project."""
    if not CORPUS.is_dir():
        pytest.skip("the corpus of third-party files is not beside this checkout")
    return CORPUS

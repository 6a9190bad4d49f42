import shutil
from pathlib import Path

import pytest

from .invented_data import write_invented_data


@pytest.fixture(
    scope="session",
    params=sorted(Path(__file__).parent.glob("*/surface.txt")),
    ids=lambda file: file.parent.name,
)
def release(request):
    """The folder that record.py wrote for one release."""
    return request.param.parent


@pytest.fixture(scope="session")
def kept(release, tmp_path_factory):
    """The release's `copies` from `init`, and a folder with its posterior for each study."""
    folder = tmp_path_factory.mktemp("kept")
    shutil.unpack_archive(release / "files.zip", folder)
    return folder


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    return write_invented_data(tmp_path_factory.mktemp("data"))

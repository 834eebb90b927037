from functools import cache

import pytest

from observing import STORED, unpack


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    @cache
    def folder_of(release):
        folder = tmp_path_factory.mktemp(release)
        unpack(STORED / release, folder)
        return folder

    return folder_of


@pytest.fixture(autouse=True)
def among_the_stored_files(request, unpacked, monkeypatch):
    """A test that takes a `release` runs in a copy of its files."""
    if "release" in request.fixturenames:
        monkeypatch.chdir(unpacked(request.getfixturevalue("release")))

"""The records that fixtures/make_release_record.py has written."""

import gzip
import json

import pytest

from observing import STORED

RECORDS = {
    path.parent.name: json.loads(gzip.decompress(path.read_bytes()))
    for path in sorted(STORED.glob("release-*/record.json.gz"))
}

each_release = pytest.mark.parametrize("release", RECORDS)


def each(section):
    """Parametrizes a test by `release`, and by the `name` and `recorded` content of each entry of a section."""
    entries = [
        pytest.param(release, name, recorded, id=f"{release}-{name}")
        for release, record in RECORDS.items()
        for name, recorded in record[section].items()
    ]
    return pytest.mark.parametrize(("release", "name", "recorded"), entries)

"""Stand-in: what its objects share. They have the members of the documented API, and no others."""

import struct

import abaqusConstants


class OdbError(Exception):
    pass


def constant(name):
    return getattr(abaqusConstants, name)


def require(condition, message):
    if not condition:
        raise OdbError(message)


def require_str(*values):
    """Under Python 2.7, unicode is refused."""
    if any(type(value) is not str for value in values):
        raise TypeError("expecting a string, found %r" % (values,))


def single(value):
    return struct.unpack("f", struct.pack("f", value))[0]


class Record(object):
    MEMBERS = ""

    def __init__(self, *values):
        assert len(values) == len(self.MEMBERS.split())
        self.__dict__.update(zip(self.MEMBERS.split(), values))


class Repository(object):
    """No dict: it has no `get`, and cannot be iterated or assigned to."""

    __iter__ = None

    def __init__(self, pairs=()):
        self._pairs = list(pairs)

    def keys(self):
        return [key for key, _ in self._pairs]

    def values(self):
        return [value for _, value in self._pairs]

    def __getitem__(self, key):
        require_str(key)
        return dict(self._pairs)[key]


class Array(object):
    """In place of a NumPy array, which has no truth value."""

    def __init__(self, rows):
        self._rows = rows

    def tolist(self):
        return [list(row) if isinstance(row, (list, tuple)) else row for row in self._rows]

    def __getitem__(self, index):
        return self._rows[index]

    def __len__(self):
        return len(self._rows)

    def __bool__(self):
        raise ValueError("The truth value of an array is ambiguous")

    __nonzero__ = __bool__

"""Stand-in for Abaqus's odbAccess. Its ODB files hold JSON."""

import json
import os

import standin_fields
from abaqusConstants import SCALAR, TIME
from standin_base import OdbError, Record, Repository, constant, require, require_str
from standin_model import OdbAssembly, section

_RELEASE = 2023
_OPEN = Repository()


def _native(value):
    if isinstance(value, dict):
        return {_native(key): _native(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_native(each) for each in value]
    return value.encode("utf-8") if hasattr(value, "encode") and not isinstance(value, str) else value


def _load(path):
    require_str(path)
    try:
        with open(path) as file:
            return _native(json.load(file))
    except (EnvironmentError, ValueError):
        raise OdbError("not an output database")


def _store(path, stored):
    with open(path, "w") as file:
        file.write(json.dumps(stored))


def isUpgradeRequiredForOdb(upgradeRequiredOdbPath):
    return _load(upgradeRequiredOdbPath)["release"] < _RELEASE


def upgradeOdb(existingOdbPath, upgradedOdbPath):
    require(not os.path.exists(upgradedOdbPath), "the file exists")
    _store(upgradedOdbPath, dict(_load(existingOdbPath), release=_RELEASE))


def openOdb(path, readOnly=False, readInternalSets=False):
    if path not in list(_OPEN.keys()):
        _OPEN._pairs.append((path, Odb(path, readOnly)))
    return _OPEN[path]


class OdbDiagnosticData(Record):
    MEMBERS = "jobStatus"


class SectorDefinition(Record):
    MEMBERS = "numSectors"


class OdbLoadCase(Record):
    MEMBERS = "name"


class OdbFrame(Record):
    MEMBERS = "loadCase fieldOutputs"

    def __init__(self, odb, stored):
        self._odb, self._stored = odb, stored
        fields = Repository(
            (each["name"], standin_fields.FieldOutput(odb, each)) for each in stored["fields"]
        )
        Record.__init__(self, OdbLoadCase(stored["load_case"]) if "load_case" in stored else None, fields)

    def FieldOutput(self, name, description, type):
        self._odb._require_writable()
        require_str(name, description)
        require(type is SCALAR and ":" not in description, "invalid type or description")
        require(name not in list(self.fieldOutputs.keys()), "the field exists")
        self._stored["fields"].append({"name": name, "blocks": []})
        self.fieldOutputs._pairs.append(
            (name, standin_fields.FieldOutput(self._odb, self._stored["fields"][-1]))
        )
        return self.fieldOutputs[name]


class OdbStep(Record):
    MEMBERS = "name domain frames procedure nlgeom"

    def __init__(self, odb, stored):
        self._odb, self._stored = odb, stored
        frames = [OdbFrame(odb, each) for each in stored["frames"]]
        Record.__init__(
            self,
            stored["name"],
            constant(stored.get("domain", "TIME")),
            frames,
            stored.get("procedure", "*STATIC"),
            stored.get("nlgeom", False),
        )

    def Frame(self, incrementNumber, frameValue, description=""):
        self._odb._require_writable()
        require_str(description)
        require(type(incrementNumber) is int and type(frameValue) is float, "invalid increment or value")
        self._stored["frames"].append({"fields": []})
        self.frames.append(OdbFrame(self._odb, self._stored["frames"][-1]))
        return self.frames[-1]

    def setDefaultField(self, field):
        self._stored["default"] = field.name


class Odb(Record):
    MEMBERS = "path isReadOnly rootAssembly sections steps sectorDefinition diagnosticData"

    def __init__(self, path, readOnly):
        self._stored = stored = _load(path)
        require(stored["release"] == _RELEASE, "the database is from another release")
        self._lock = os.path.splitext(path)[0] + ".lck"
        if not readOnly:
            require(not os.path.exists(self._lock), "the database is locked")
            open(self._lock, "w").close()
        Record.__init__(
            self,
            path,
            readOnly,
            OdbAssembly(stored),
            Repository((name, section(each)) for name, each in stored["sections"].items()),
            Repository((each["name"], OdbStep(self, each)) for each in stored["steps"]),
            SectorDefinition(stored["sectors"]) if "sectors" in stored else None,
            OdbDiagnosticData(constant(stored["status"])),
        )

    def _require_writable(self):
        require(not self.isReadOnly, "the database is read-only")

    def Step(self, name, description, domain, timePeriod=0.0):
        self._require_writable()
        require_str(name, description)
        require(domain is TIME and timePeriod > 0, "a step in time needs a period")
        require(name not in list(self.steps.keys()), "the step exists")
        self._stored["steps"].append({"name": name, "frames": []})
        self.steps._pairs.append((name, OdbStep(self, self._stored["steps"][-1])))
        return self.steps[name]

    def save(self):
        self._require_writable()
        require(not self._stored.get("disk_full"), "no space left")
        _store(self.path, self._stored)

    def close(self):
        if not self.isReadOnly:
            os.remove(self._lock)
        _OPEN._pairs.remove((self.path, self))
        self.__dict__.clear()

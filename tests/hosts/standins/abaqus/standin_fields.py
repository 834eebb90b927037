"""Stand-in: field output. A block is stored as a dict, with a row of `rows` for each place."""

from abaqusConstants import CENTROID, NODAL
from standin_base import Array, Record, constant, require, single


class SectionPoint(Record):
    MEMBERS = "number description"


class FieldLocation(Record):
    MEMBERS = "position"


def _section_point(block):
    return SectionPoint(*block["section_point"]) if block.get("section_point") else None


class FieldBulkData(Record):
    MEMBERS = "position instance sectionPoint componentLabels elementLabels nodeLabels integrationPoints"

    def __init__(self, block, instance):
        self._block = block
        places, at_nodes = Array([row["at"] for row in block["rows"]]), block["position"] == "ELEMENT_NODAL"
        Record.__init__(
            self,
            constant(block["position"]),
            instance,
            _section_point(block),
            tuple(block["components"]),
            Array([row["element"] for row in block["rows"]]),
            places if at_nodes else None,
            None if at_nodes else places,
        )

    def _singles(self, key):
        require(not self._block.get("double"), "the data are in double precision")
        rows = self._block["rows"]
        return Array([[single(each) for each in row[key]] for row in rows]) if key in rows[0] else None

    @property
    def data(self):
        return self._singles("data")

    @property
    def localCoordSystem(self):
        return self._singles("quaternion")


class FieldValue(Record):
    MEMBERS = "position precision type instance sectionPoint elementLabel nodeLabel integrationPoint"

    def __init__(self, block, instance, row):
        self._row, self._double = row, bool(block.get("double"))
        at_nodes = block["position"] == "ELEMENT_NODAL"
        Record.__init__(
            self,
            constant(block["position"]),
            constant("DOUBLE_PRECISION" if self._double else "SINGLE_PRECISION"),
            constant({6: "TENSOR_3D_FULL", 4: "TENSOR_3D_PLANAR"}.get(len(row["data"]), "TENSOR_3D_SURFACE")),
            instance,
            _section_point(block),
            row["element"],
            row["at"] if at_nodes else None,
            None if at_nodes else row["at"],
        )

    def _get(self, key, double):
        require(double == self._double, "the data are in the other precision")
        return self._row.get(key)

    data = property(lambda self: self._get("data", False))
    dataDouble = property(lambda self: self._get("data", True))
    localCoordSystem = property(lambda self: self._get("cosines", False))
    localCoordSystemDouble = property(lambda self: self._get("cosines", True))


class FieldOutput(Record):
    MEMBERS = "name isComplex componentLabels"

    def __init__(self, odb, stored):
        self._odb, self._stored = odb, stored
        self._blocks = [block for block in stored["blocks"] if block["rows"]]
        labels = max([block["components"] for block in self._blocks] or [()], key=len)
        Record.__init__(self, stored["name"], stored.get("complex", False), tuple(labels))

    def _instance(self, block):
        return self._odb.rootAssembly.instances[block["instance"]] if block["instance"] else None

    @property
    def locations(self):
        return [FieldLocation(constant(each)) for each in {block["position"] for block in self._blocks}]

    @property
    def bulkDataBlocks(self):
        return [FieldBulkData(block, self._instance(block)) for block in self._blocks]

    @property
    def values(self):
        return [
            FieldValue(block, self._instance(block), row) for block in self._blocks for row in block["rows"]
        ]

    def getSubset(self, position=None, region=None):
        require((position is None) != (region is None), "one criterion at a time")
        if region is None:
            blocks = self._blocks + self._stored.get("extrapolated", [])
            blocks = [block for block in blocks if constant(block["position"]) is position]
        else:
            blocks = [
                dict(block, rows=[row for row in block["rows"] if row["element"] == region.label])
                for block in self._blocks
                if block["instance"] == region.instanceName
            ]
        return FieldOutput(self._odb, {"name": self.name, "blocks": blocks})

    def addData(self, position, instance, labels, data):
        self._odb._require_writable()
        require(position in (NODAL, CENTROID), "unexpected position")
        require(instance is self._odb.rootAssembly.instances[instance.name], "the instance is another ODB's")
        require(len(labels) == len(data) > 0, "labels and data differ in length")
        require(all(type(label) is int for label in labels), "labels must be Ints")
        require(list(labels) == sorted(set(labels)), "labels must ascend")
        require(all(len(row) == 1 and abs(row[0]) < 3e38 for row in data), "a scalar is one finite Float")
        if position is NODAL:
            require(set(labels) <= {node.label for node in instance.nodes}, "no such node")
        else:
            require(
                len({instance.getElementFromLabel(each).type for each in labels}) == 1, "mixed element types"
            )
        added = self._stored.setdefault("added", [])
        for label, row in zip(labels, data):
            added.append([str(position), instance.name, label, single(row[0])])
        require(len({tuple(each[:3]) for each in added}) == len(added), "data were added twice")

"""Stand-in: the model data of an ODB."""

from standin_base import Record, Repository, constant, require, single


class OdbMeshNode(Record):
    MEMBERS = "label coordinates"


class OdbMeshElement(Record):
    MEMBERS = "label type connectivity instanceName"


class OdbSet(Record):
    MEMBERS = "name instanceNames nodes elements faces"


class SectionAssignment(Record):
    MEMBERS = "region sectionName"


class HomogeneousSolidSection(Record):
    MEMBERS = "material thickness"


class HomogeneousShellSection(Record):
    MEMBERS = "material thickness thicknessType"


class CompositeShellSection(Record):
    MEMBERS = "layup"


def section(stored):
    if "layup" in stored:
        return CompositeShellSection(stored["layup"])
    if "thicknessType" in stored:
        return HomogeneousShellSection("STEEL", stored["thickness"], constant(stored["thicknessType"]))
    return HomogeneousSolidSection("STEEL", stored.get("thickness"))


class OdbInstance(Record):
    MEMBERS = "name nodes elements nodeSets elementSets surfaces sectionAssignments"

    def __init__(self, stored):
        name = stored["name"]
        nodes = [OdbMeshNode(label, [single(each) for each in at]) for label, at in stored["nodes"]]
        elements = [OdbMeshElement(label, kind, tuple(row), name) for label, kind, row in stored["elements"]]
        self._nodes, self._elements = ({each.label: each for each in group} for group in (nodes, elements))
        sets = [
            Repository(
                (key, OdbSet(key, None, *self._members(each))) for key, each in stored.get(kind, {}).items()
            )
            for kind in ("nodeSets", "elementSets", "surfaces")
        ]
        assignments = [
            SectionAssignment(OdbSet(key, None, *self._members({"elements": labels})), key)
            for key, labels in stored["sections"].items()
        ]
        Record.__init__(self, name, nodes, elements, *(sets + [assignments]))

    def _members(self, stored):
        finders = (("nodes", self._nodes.get), ("elements", self._elements.get), ("faces", constant))
        return [[find(each) for each in stored[key]] if key in stored else None for key, find in finders]

    def getElementFromLabel(self, label):
        require(type(label) is int and label in self._elements, "no such element")
        return self._elements[label]


class OdbAssembly(Record):
    MEMBERS = "instances elements nodeSets elementSets surfaces"

    def __init__(self, stored):
        instances = Repository((each["name"], OdbInstance(each)) for each in stored["instances"])

        def spanning(key, parts):
            columns = zip(*[instances[name]._members(members) for name, members in parts])
            members = [None if each[0] is None else each for each in columns]
            return OdbSet(key, tuple(name for name, _ in parts), *members)

        sets = [
            Repository((key, spanning(key, parts)) for key, parts in stored.get(kind, {}).items())
            for kind in ("nodeSets", "elementSets", "surfaces")
        ]
        Record.__init__(self, instances, [], *sets)

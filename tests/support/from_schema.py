"""Valid 5.1 documents made from the official schemas alone, knowing nothing of our layouts."""

from functools import cache

from lxml import etree

from tests.support.needs import official_files

XS = "{http://www.w3.org/2001/XMLSchema}"
_VALUES = {
    "xs:dateTime": lambda rng: f"2027-0{rng.randint(1, 9)}-05T05:{rng.randint(10, 59)}:00Z",
    "xs:decimal": lambda rng: f"{rng.randrange(1, 10**9)}.{rng.randrange(10**7)}1",
    "xs:integer": lambda rng: str(rng.randint(1, 999)),
    "xs:string": lambda rng: str(rng.randrange(1, 10**15)),
    "TimeIntervalType": lambda rng: f"2027-01-{rng.randint(10, 31)}T05:00Z/2027-02-01T05:00Z",
}


class Schema:
    def __init__(self, path):
        self.root = etree.parse(path).getroot()
        beside = path.parent.glob(path.name.partition("-5-1")[0] + "-5-1*.xsd")
        lists = (path.parent.parent / "cclib-v5").glob("*.xsd")
        self.types = {
            prefix + each.get("name"): each
            for prefix, paths in (("", beside), ("ecl:", lists))
            for file in paths
            for each in etree.parse(file)
            .getroot()
            .iterchildren(f"{XS}simpleType", f"{XS}complexType")
        }

    def codes(self, name):
        """All that a simple type admits, if it is a code."""
        if (found := self.types.get(name)) is None:
            return []
        if (union := found.find(f"{XS}union")) is not None:
            return [code for each in union.get("memberTypes").split() for code in self.codes(each)]
        own = [each.get("value") for each in found.iter(f"{XS}enumeration")]
        return own or self.codes(found.find(f"{XS}restriction").get("base"))

    def document(self, rng, avoiding):
        declared, namespace = self.root.find(f"{XS}element"), self.root.get("targetNamespace")
        root = etree.Element(f"{{{namespace}}}{declared.get('name')}", nsmap={None: namespace})
        root.set("release", "1")
        self._fill(root, declared.get("type"), rng, avoiding)
        return etree.tostring(root)

    def _fill(self, element, name, rng, avoiding):
        found, tag = self.types.get(name), etree.QName(element)
        if name in _VALUES:
            element.text = _VALUES[name](rng)
        elif (content := found.find(f"{XS}simpleContent/{XS}extension")) is not None:
            element.set("codingScheme", rng.choice(self.codes(content[0].get("type"))))
            self._fill(element, content.get("base"), rng, avoiding)
        elif found.tag == f"{XS}complexType":
            for child in found.iterfind(f"{XS}sequence/{XS}element"):
                most = 2 if child.get("maxOccurs") == "unbounded" else 1
                for _ in range(rng.randint(int(child.get("minOccurs", 1)), most)):
                    made = etree.SubElement(element, f"{{{tag.namespace}}}{child.get('name')}")
                    self._fill(made, child.get("type"), rng, avoiding)
        elif codes := self.codes(name):
            element.text = rng.choice([each for each in codes if not avoiding(element, each)])
        else:
            self._fill(element, found.find(f"{XS}restriction").get("base"), rng, avoiding)


@cache
def schemas_5_1():
    folder = official_files() / "schemas-5.1"
    return [
        Schema(path) for path in sorted([*folder.glob("*/*-5-1.xsd"), *folder.glob("*/*-5.xsd")])
    ]

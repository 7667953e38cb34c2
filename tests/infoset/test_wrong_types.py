"""Every public callable is given a wrong argument in each position in turn."""

import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import typing
import warnings
from xml.dom import minidom
from xml.etree import ElementTree
from xml.sax import handler

import pytest
from lxml import etree

import infoset
from infoset import extending, make
from infoset.adapters import xpath

ADAPTERS = ["xpath", "stdlib", "lxml", "schemas", "xslt", "binding"]
MODULES = ["", ".make", ".testing", ".extending", *(f".adapters.{name}" for name in ADAPTERS)]
PUBLIC = {
    f"{module}.{name}".removeprefix(".adapters")[1:]: getattr(found, name)
    for module in MODULES
    for found in [importlib.import_module(f"infoset{module}")]
    for name in found.__all__
}
XML = b"<a b='1'><c>1</c></a>"
SOURCES = {
    "schemas.XSD": b"<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a'/></schema>",
    "schemas.RelaxNG": b"<element xmlns='http://relaxng.org/ns/structure/1.0' name='a'><empty/></element>",  # noqa: E501
    "schemas.Schematron": b"<schema xmlns='http://purl.oclc.org/dsdl/schematron'><pattern><rule context='a'><assert test='c'/></rule></pattern></schema>",  # noqa: E501
    "xslt.XSLT": b"<a xmlns:x='http://www.w3.org/1999/XSL/Transform' x:version='1.0'/>",
}
# Records that the library fills in and that nothing acts on, protocols, and what no caller makes.
RESULTS = {
    *("Character", "Namespace", "Notation", "UnparsedEntity", "Difference", "Stylesheet"),
    *("DocumentData", "ElementData", "Builder", "ContentHandler", "Tokenizer", "Validator"),
    *("schemas.Annotation", "schemas.XSDReport", "extending.Compiled", "make.Node"),
    *("extending.File", "extending.Name", "xpath.TypedValue"),
}


@dataclasses.dataclass
class Record:
    c: int


def callables():
    for name, found in PUBLIC.items():
        if inspect.isroutine(found):
            yield name
        elif inspect.isclass(found) and name not in RESULTS:
            if not issubclass(found, BaseException | enum.Enum):
                yield name
            for key, member in inspect.getmembers_static(found):
                is_ours = inspect.isfunction(getattr(member, "__func__", member))
                if is_ours and (key == "__call__" or not key.startswith("_")):
                    yield f"{name}:{key}"


def right_arguments(name):
    """By the parameter's name, a value that the callable takes."""
    document = infoset.parse_string(XML)
    child = document.document_element.child("c")
    file = extending.File(None, XML)
    values = {
        **dict.fromkeys(["document", "left", "right", "actual", "expected", "context"], document),
        **dict.fromkeys(["element", "item", "item_or_type"], child),
        **dict.fromkeys(["name", "id", "text", "content", "value", "target", "expression"], "c"),
        **dict.fromkeys(["code", "message", "reference", "uri", "base_uri"], "c"),
        **dict.fromkeys(["valid", "reads_external", "assigns_xml_id", "performs_xinclude"], True),
        "source": io.BytesIO(SOURCES.get(name.partition(":")[0], XML)),
        "data": XML,
        "path": "a.xml",
        "validator": infoset.DTD(),
        "provides": infoset.InfoClass.CORE,
        "purpose": infoset.Purpose.OTHER,
        "request": infoset.Request(reference="c", uri=None, purpose=infoset.Purpose.OTHER),
        "location": child.location,
        "main": file,
        "file": file,
        "node": minidom.parseString(XML),
        "tree": (etree if "lxml" in name else ElementTree).fromstring(XML),
        "handler": handler.ContentHandler(),
        "cls": Record,
        "type": "xs:string",
    }
    return values | {
        "Writer": {"target": io.BytesIO()},
        "Profile:named": {"name": "id"},
        "InfoClass:named": {"name": "core"},
        "make.document": {"content": make.element("a")},
        "binding.load": {"source": document},
        "binding.dump": {"value": Record(1)},
        "extending.Files:parse_result": {"text": "<a/>", "source": document},
    }.get(name, {})


def bound(name, values):
    owner, _, method = name.partition(":")
    found = PUBLIC[owner]
    if not method or not inspect.isfunction(inspect.getattr_static(found, method)):
        return getattr(found, method) if method else found
    document = values["document"]
    makers = {
        "Document": lambda: document,
        "Element": lambda: document.document_element,
        "Text": lambda: values["item"].children[0],
        "Edit": lambda: infoset.Edit(document),
        "Feed": lambda: infoset.Feed("c"),
        "Profile": lambda: infoset.FULL,
        "Writer": lambda: infoset.Writer(io.BytesIO()).__enter__(),
        "xpath.XPath": lambda: xpath.XPath("//c"),
        "extending.Files": lambda: extending.Files(values["main"]),
        "extending.Importer": opened_importer,
    }
    instance = found(values["source"]) if owner in SOURCES else makers.get(owner, found)()
    return getattr(instance, method)


def opened_importer():
    importer = extending.Importer()
    importer.start(extending.Name.expanded("a"))
    return importer


def call(name, wrong_one, wrong):
    values = right_arguments(name)
    if name == "extending.Importer:start":
        values["name"] = extending.Name.expanded("c")
    function, positional, named = bound(name, values), [], {}
    for each in inspect.signature(function).parameters.values():
        if each.name == wrong_one or (each.default is each.empty and each.name in values):
            value = wrong if each.name == wrong_one else values[each.name]
            if each.kind in (each.POSITIONAL_ONLY, each.VAR_POSITIONAL) or (
                each.default is each.empty and each.kind is each.POSITIONAL_OR_KEYWORD
            ):
                positional.append(value)
            else:
                named[each.name] = value
    result = function(*positional, **named)
    if inspect.isgenerator(result):
        list(result)
    elif isinstance(result, contextlib.AbstractContextManager):
        with result:
            pass


@pytest.mark.parametrize("name", list(callables()))
def test_a_wrong_type_is_a_type_error(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("ignore")
    (tmp_path / "a.xml").write_bytes(XML)
    alien, root = object(), infoset.parse_string(XML).document_element
    doubtful = [None, 987654, 0.5, b"c", "c", [alien], {"c": alien}, {alien: "c"}, root, Record]
    faults = []
    for each in inspect.signature(bound(name, right_arguments(name))).parameters.values():
        # Any object is true or false, and any can be a default.
        takes_all = each.name == "default" or each.annotation in ("bool", bool)
        for wrong in [] if takes_all else [alien, *doubtful]:
            try:
                call(name, each.name, wrong)
                outcome = None
            except Exception as error:
                outcome = error
            fair = infoset.InfosetError | ValueError | OSError | None
            if not isinstance(outcome, TypeError if wrong is alien else TypeError | fair):
                faults.append(f"{each.name}={wrong!r:.20}: {outcome!r:.80}")
                break
    assert not faults, "; ".join(faults)


@pytest.mark.parametrize("name", [n for n, found in PUBLIC.items() if inspect.isclass(found)])
def test_members_have_docstrings_and_annotations_that_can_be_evaluated(name):
    cls = PUBLIC[name]
    for key, member in inspect.getmembers_static(cls):
        is_public = not (key.startswith("_") or hasattr(Exception, key))
        is_described = inspect.isdatadescriptor(member) or inspect.isfunction(member)
        if is_public and is_described and not issubclass(cls, enum.Enum):
            assert member.__doc__, key
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(function) and (is_public or key in ("__init__", "__call__")):
            typing.get_type_hints(function)

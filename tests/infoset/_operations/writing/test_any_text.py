"""Arbitrary text, in every place that takes text, reads back exactly or is refused."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from infoset import make
from infoset.make import element
from tests.documents import joined, seeded

AWKWARD = [
    *"ab:-?]>&<\"' \t\n\r\x00\x01\x7f\x85\xa0\u2028\ud800\ufeff\ufffe¥\\é日😀{}",
    *["]]>", "-->", "?>", "&amp;", "&#10;", "xml", "xmlns"],
]
TEXTS = st.text(st.characters(), max_size=6) | joined(AWKWARD, 5)
ENCODINGS = st.sampled_from(["utf-8", "utf-16", "ascii", "shift_jis", "cp500"])


def name_of(item):
    return item.qualified_name


def only(element):
    (child,) = (each for each in element.children if not isinstance(each, infoset.Text))
    return child


def declared_prefix(element):
    return next((prefix for prefix, uri in element.namespaces.items() if uri == "urn:p"), None)


PLACES = {
    "text": (lambda t: element("a", t), lambda e: e.text),
    "texts": (lambda t: element("a", list(t)), lambda e: e.text),
    "cdata": (lambda t: element("a", make.cdata(t)), lambda e: e.text),
    "value": (lambda t: element("a", {"k": t}), lambda e: e.get("k")),
    "xml:id": (lambda t: element("a", {"xml:id": t}), lambda e: e.get("xml:id")),
    "comment": (lambda t: element("a", make.comment(t)), lambda e: only(e).content),
    "instruction": (lambda t: element("a", make.instruction("p", t)), lambda e: only(e).content),
    "target": (lambda t: element("a", make.instruction(t, "x")), lambda e: only(e).target),
    "name": (lambda t: element(f"n{t}"), lambda e: name_of(e)[1:]),
    "attribute": (lambda t: element("a", {f"n{t}": 1}), lambda e: name_of(e.attributes[0])[1:]),
    "prefix": (lambda t: element("a", namespaces={t: "urn:p"}), declared_prefix),
    "declared": (lambda t: element("a", namespaces={"p": t}), lambda e: e.namespaces["p"]),
    "exact": (lambda t: element(f"{{{t}}}a"), lambda e: e.namespace_name or ""),
}


def by_serialize(node, encoding):
    return infoset.serialize(make.document(element("r", node)), encoding=encoding)


def by_serialize_with_cdata(node, encoding):
    return infoset.serialize(make.document(element("r", node)), encoding=encoding, cdata="{*}a")


def by_writer(node, encoding):
    stream = io.BytesIO()
    with infoset.Writer(stream, encoding=encoding, indent=2) as out, out.element("r"):
        out.write(node)
    return stream.getvalue()


@pytest.mark.parametrize("place", PLACES)
@seeded(60)
@given(TEXTS, ENCODINGS)
def test_text_in_a_node_reads_back_or_is_refused(place, text, encoding):
    build, read = PLACES[place]
    for write in (by_serialize, by_serialize_with_cdata, by_writer):
        try:
            data = write(build(text), encoding)
        except infoset.WriteError:
            continue
        (child,) = infoset.parse_string(data).document_element.elements()
        assert read(child) == text


def is_xml(text):
    return all(c in "\t\n\r" or " " <= c < "\ud800" or c >= "\ue000" for c in text) and not (
        set(text) & {"\ufffe", "\uffff"}
    )


@seeded(150)
@given(TEXTS, ENCODINGS)
def test_a_writer_refuses_as_text_or_value_only_what_xml_lacks(text, encoding):
    stream = io.BytesIO()

    def write():
        with infoset.Writer(stream, encoding=encoding) as out, out.element("a", {"k": text}):
            out.write(text, *text, make.cdata(text))

    if not is_xml(text):
        with pytest.raises(infoset.WriteError, match="does not allow"):
            write()
        return
    write()
    document = infoset.parse_string(stream.getvalue())
    for each in document, infoset.parse_string(infoset.canonicalize(document)):
        assert (each.document_element.get("k"), each.document_element.text) == (text, text * 3)

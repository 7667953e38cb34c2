import pytest

import infoset
from infoset import LimitError, Limits, ResourceError, XIncludeError
from tests.inclusions import full, include, root, write

TARGET = """<!DOCTYPE t [<!ATTLIST b key ID #IMPLIED>]><t xmlns:n="u:n"><a
    xml:id="one">1</a><!--c--><b key="two" k=")"><c>2</c><n:c>3</n:c></b></t>"""


def select(folder, pointer, target=TARGET, **options):
    files = {"doc.xml": root(include("t.xml", xpointer=pointer)), "t.xml": target}
    return full(folder, files, **options).document_element.text


@pytest.mark.parametrize(
    ("pointer", "text"),
    [
        ("one", "1"),
        ("two", "23"),
        ("element(two)", "23"),
        ("element(two/2)", "3"),
        ("element(/1/2/1)", "2"),
        ("element(/1/9) element(/0)element(one)element(two)", "1"),
        ("other(a(b)^)^^)p:q()element(one)", "1"),
        ("xpointer(/)", "123"),
        ("xpointer(//c | //a)", "12"),
        ("xpointer(//text()[. > 1])", "23"),
        ("xpointer(id('two')/*[2])", "3"),
        ("xpointer(//*[@k = '^)'])", "23"),
        ("xmlns(p=u:other)xmlns(p = u:n)xpointer(//p:c)", "3"),
        ("xmlns(xml=u:n)xpointer(//*[@xml:id])", "1"),
        ("xpointer(//none)xpointer(1 +)xpointer(//p:c)element(one)", "1"),
    ],
)
def test_the_first_part_that_identifies_something_decides(tmp_path, pointer, text):
    assert select(tmp_path, pointer) == text


@pytest.mark.parametrize(
    ("pointer", "reason"),
    [
        ("three", "no element has the ID three"),
        ("element(/2)", "no child element number 2"),
        (f"element(/1/{'9' * 5000})", "no child element"),
        ("element(/1/01)", "takes an ID"),
        ("element()", "takes an ID"),
        ("", "malformed"),
        ("/1/1", "malformed"),
        ("element(one)element(", "malformed"),
        ("element(one)x(^a)", "malformed"),
        ("other(x)", r"other\(\) is unknown"),
        ("xmlns(p=u:n)", "only binds"),
        ("xpointer(//none)", "matches no node"),
        ("xpointer(1 + 1)", "selects nothing"),
        ("xpointer(doc('t.xml'))", "selects nothing"),
        ("xpointer(string-range(/, '1'))", "selects nothing"),
    ],
    ids=lambda value: value[:30],
)
def test_a_pointer_that_fails_is_a_resource_error(tmp_path, pointer, reason):
    with pytest.raises(ResourceError, match=reason):
        select(tmp_path, pointer)


@pytest.mark.parametrize("pointer", ["xpointer(//@k)", "xpointer(/t/namespace::n)"])
def test_attributes_and_namespaces_cannot_be_included(tmp_path, pointer):
    with pytest.raises(XIncludeError, match="attribute or a namespace"):
        select(tmp_path, pointer)


def test_xpointer_scheme_needs_every_entity_expanded(tmp_path):
    files = {
        "doc.xml": root(include("t.xml", "unused", xpointer="xpointer(/t)")),
        "t.xml": '<!DOCTYPE t [<!ENTITY e SYSTEM "e">]><t>&e;</t>',
    }
    with pytest.raises(XIncludeError, match="&e;"):
        infoset.xinclude(infoset.parse(write(tmp_path, files), infoset.ID))


def test_a_costly_expression_is_stopped(tmp_path):
    target, limits = f"<t>{'<a/>' * 200}</t>", Limits(max_xpointer_steps=20_000)
    with pytest.raises(LimitError, match="max_xpointer_steps"):
        select(tmp_path, "xpointer(//a[../a[../a[../a[../b]]]])", target, limits=limits)


@pytest.mark.parametrize("expression", ["//a[{}]", "count(//a) + {}"])
def test_the_steps_of_all_expressions_add_up_even_if_they_fail(tmp_path, expression):
    def run(count):
        pointers = [f"xpointer({expression.format(n + 1)})" for n in range(count)]
        source = root("".join(include("t.xml", "", xpointer=pointer) for pointer in pointers))
        files = {"doc.xml": source, "t.xml": f"<t>{'<a/>' * 500}</t>"}
        return full(tmp_path, files, limits=Limits(max_xpointer_steps=20_000))

    assert run(1)
    with pytest.raises(LimitError, match="max_xpointer_steps"):
        run(200)

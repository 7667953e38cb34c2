import io
import pickle

import pytest

import infoset
from infoset import AttributeType, LimitError, Limits, XIncludeError
from infoset._operations.xinclude.output import Output
from tests.inclusions import XI, full, include, root, write


def names(document):
    return " ".join(element.local_name for element in document.descendants())


def codes(document):
    return [diagnostic.code for diagnostic in document.diagnostics]


def test_a_document_gives_all_its_children_but_its_doctype(tmp_path):
    files = {"doc.xml": root(include("a.xml")), "a.xml": "<!--c--><!DOCTYPE a><a/><?p?>"}
    kinds = [type(child).__name__ for child in full(tmp_path, files).document_element.children]
    assert kinds == ["Comment", "Element", "ProcessingInstruction"]


def test_included_items_keep_their_place_types_and_diagnostics(tmp_path):
    part = '<!DOCTYPE a [<!ATTLIST a k NMTOKEN "v">]>\n\n  <a xmlns:p="relative"/>'
    document = full(tmp_path, {"doc.xml": root(include("in/a.xml")), "in/a.xml": part})
    element = document.document_element.child("a")
    assert element.location == infoset.Location((tmp_path / "in/a.xml").as_uri(), 3, 3)
    attribute = element.attribute("k")
    assert (attribute.attribute_type, attribute.specified) == (AttributeType.NMTOKEN, False)
    assert element.document is document
    assert codes(document) == ["relative-namespace"]


def test_references_are_those_of_the_result(tmp_path):
    part = '<!DOCTYPE a [<!ATTLIST a to IDREF #IMPLIED>]><a to="top"/>'
    document = full(tmp_path, {"doc.xml": root(include("a.xml"), 'xml:id="top"'), "a.xml": part})
    top = document.document_element
    assert top.child("a").attribute("to").references == (top,)


def test_an_id_that_inclusion_repeats_is_reported(tmp_path):
    files = {"doc.xml": root(include("a.xml") * 2), "a.xml": '<a xml:id="x"/>'}
    assert codes(full(tmp_path, files)) == ["xml-id-repeated"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (include(), "needs an href or an xpointer"),
        (include("a.xml#x", ""), "fragment identifier"),
        (include("a.xml#", ""), "fragment identifier"),
        (include("100%.xml", ""), "Write % as %25"),
        (include("a.xml", parse="html"), 'parse="html"'),
        (include("a.xml", parse="text", xpointer="x"), "cannot have an xpointer"),
        (include("a.xml", accept="a&#10;b"), "printable ASCII"),
        (include("a.xml", accept_language="é"), "printable ASCII"),
        ("<xi:fallback/>", "only be a child of xi:include"),
        (include("a.xml", "</xi:fallback><xi:fallback>"), "second"),
        ('<xi:include href="a.xml"><xi:other/></xi:include>', "child of xi:include"),
        (include("missing.xml", "<xi:other/>"), "child of xi:fallback"),
        (include("doc.xml", ""), "loop"),
        (include("", ""), "loop"),
        (include(xpointer="element(/1)"), "loop"),
        (include("back.xml", ""), "loop"),
        (include("back.xml", "", xpointer="element(/1)"), "loop"),
    ],
)
def test_fatal_errors_are_placed_and_take_no_fallback(tmp_path, content, message):
    files = {"doc.xml": root(content), "a.xml": "<a/>", "back.xml": root(include("doc.xml"))}
    with pytest.raises(XIncludeError, match=message) as caught:
        full(tmp_path, files)
    assert caught.value.location.line == 1


@pytest.mark.parametrize(
    ("last", "kind"),
    [(root(include("gone.xml")), infoset.ResourceError), ("<b>", infoset.NotWellFormedError)],
)
def test_an_error_shows_the_chain_and_passes_outer_fallbacks(tmp_path, monkeypatch, last, kind):
    monkeypatch.chdir(tmp_path)
    files = {
        "doc.xml": root("\n" + include("a.xml", "unused")),
        "a.xml": root("\n\n" + include("b.xml")),
        "b.xml": last,
    }
    with pytest.raises(XIncludeError) as caught:
        full(tmp_path, files)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, kind)
    assert str(error).startswith("b.xml:1:")
    assert str(error).endswith("(included from a.xml:3:1, included from doc.xml:2:1)")


@pytest.mark.parametrize(
    "attributes",
    [
        {"href": "missing.xml"},
        {"href": "../outside.xml"},
        {"href": "mailto:someone"},
        {"href": "a.xml", "xpointer": "nothing"},
        {"href": "a.xml", "parse": "text", "encoding": "no-such"},
        {"href": "odd.xml"},
        {"href": "no-dtd.xml"},
    ],
)
def test_a_resource_error_takes_the_fallback_and_leaves_a_diagnostic(tmp_path, attributes):
    files = {
        "doc.xml": root(f"[{include(fallback='x' + include('a.xml'), **attributes)}]"),
        "a.xml": "<a>y</a>",
        "odd.xml": '<?xml version="1.0" encoding="no-such"?><a/>',
        "no-dtd.xml": '<!DOCTYPE a SYSTEM "missing.dtd"><a/>',
    }
    document = full(tmp_path, files)
    assert document.document_element.text == "[xy]"
    assert document.document_element.children[0].content == "[x"
    assert codes(document) == ["xinclude-fallback"]


def test_a_fallback_that_is_not_used_is_not_judged(tmp_path):
    files = {"doc.xml": root(include("a.xml", "<xi:include/><xi:fallback/>")), "a.xml": "<a/>"}
    assert names(full(tmp_path, files)) == "r a"


def top(fallback):
    return f'<xi:include {XI} href="missing"><xi:fallback>{fallback}</xi:fallback></xi:include>'


@pytest.mark.parametrize("first", ["top.xml", "doc.xml"])
@pytest.mark.parametrize("fallback", ["", "<a/><a/>", "text<a/>", "<!--only-->"])
def test_a_document_element_is_replaced_by_exactly_one_element(tmp_path, first, fallback):
    write(tmp_path, {"doc.xml": root(include("top.xml")), "top.xml": top(fallback)})
    with pytest.raises(XIncludeError, match="must give one element"):
        infoset.parse(tmp_path / first, "full")


def test_the_layout_of_a_fallback_at_the_top_is_no_content():
    document = infoset.parse_string(top("\n  <!--c-->\n  <a/>\n"), "full")
    assert [type(child).__name__ for child in document.children] == ["Comment", "Element"]


@pytest.mark.parametrize("href", [None, "", "doc.xml", "%64oc.xml"])
def test_a_reference_within_the_document_sees_the_source(tmp_path, href):
    source = root(include("a.xml") + "<b/>" + include(href, xpointer="element(/1/1)"))
    assert names(full(tmp_path, {"doc.xml": source, "a.xml": "<a/>"})) == "r a b a"


def test_a_pointer_into_another_document_sees_its_inclusions_done(tmp_path):
    files = {
        "doc.xml": root(include("a.xml", xpointer="deep")),
        "a.xml": root(include("b.xml")),
        "b.xml": '<b><c xml:id="deep"/></b>',
    }
    assert names(full(tmp_path, files)) == "r c"


def test_an_include_in_an_entity_is_relative_to_the_entity(tmp_path):
    source = '<!DOCTYPE r [<!ENTITY e SYSTEM "in/e.xml">]>' + root("&e;")
    files = {"doc.xml": source, "in/e.xml": include("a.xml"), "in/a.xml": "<a/>"}
    assert names(full(tmp_path, files)) == "r a"


def test_xinclude_after_external_declarations_is_the_full_profile(tmp_path):
    part = '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>'
    files = {"doc.xml": root(include("a.xml"), 'xml:lang="en"'), "a.xml": part}
    path = write(tmp_path, {**files, "a.dtd": '<!ENTITY e "read">'})
    source = infoset.parse(path, infoset.EXTERNAL_DECLARATIONS)
    result = infoset.xinclude(source)
    assert result.profile is infoset.FULL
    assert infoset.compare(result, infoset.parse(path, infoset.FULL)) == ()
    assert (source.profile, names(source)) == (infoset.EXTERNAL_DECLARATIONS, "r include")
    assert infoset.xinclude(source, fixup_lang=False).profile is source.profile


def test_xinclude_with_nothing_to_include_changes_only_the_profile():
    plain = infoset.parse_string("<a/>")
    assert infoset.xinclude(plain) is plain
    source = infoset.parse_string("<a/>", infoset.EXTERNAL_DECLARATIONS)
    assert infoset.xinclude(source).profile is infoset.FULL
    assert source.profile is infoset.EXTERNAL_DECLARATIONS


def test_what_is_included_is_read_under_the_sources_profile(tmp_path):
    files = {
        "doc.xml": root(include("a.xml")),
        "a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a k="">&e;</a>',
    }
    result = infoset.xinclude(infoset.parse(write(tmp_path, files), infoset.ID))
    element = result.document_element.child("a")
    assert element.children[0].name == "e"
    assert element.attribute("k").attribute_type is infoset.UNKNOWN
    assert (result.profile, result.all_declarations_processed) == (infoset.ID, False)
    assert "unread-dtd" in codes(result)


def test_as_a_step_xinclude_is_bound_by_the_resolver_of_the_parse(tmp_path):
    path = write(tmp_path, {"doc.xml": root(include("a.xml")), "a.xml": "<a/>"})
    profile = infoset.ID.derive("including", steps=[infoset.xinclude])
    assert names(infoset.parse(path, profile)) == "r a"
    with pytest.raises(infoset.ResourceError, match="nearby=False"):
        infoset.parse(path, profile, resolver=infoset.Resolver(nearby=False))


def chain(length, link=include, copies=1, leaf="<leaf/>"):
    files = {f"{i}.xml": root(link(f"{i + 1}.xml") * copies) for i in range(length)}
    return {**files, f"{length}.xml": leaf}


def test_inclusions_nest_as_deeply_as_the_limit_says(tmp_path):
    with pytest.raises(LimitError, match=r"max_inclusion_depth.*through 52 more"):
        full(tmp_path, chain(1200))
    document = infoset.parse(tmp_path / "0.xml", "full", limits=Limits(max_inclusion_depth=1200))
    assert len(list(next(document.descendants("leaf")).ancestors())) == 1200


def test_the_limit_on_depth_holds_for_the_result(tmp_path):
    def nest(content):
        return root("<a>" * 4999 + content + "</a>" * 4999)

    assert full(tmp_path, {"doc.xml": nest(include("a.xml")), "a.xml": nest("x")})
    with pytest.raises(LimitError, match="max_depth"):
        full(tmp_path, {"doc.xml": nest(include("a.xml")), "a.xml": nest("<b/>")})


@pytest.mark.parametrize(
    "files",
    [
        chain(12, copies=10),
        chain(12, copies=10, leaf=f"<a>{'x' * 10**5}</a>"),
        chain(12, lambda href: include(href, xpointer="element(/1)"), 10),
        chain(12, lambda href: "".join(include(f"{'%2e/' * n}{href}") for n in range(1, 10))),
        chain(1, lambda href: include(href, parse="text"), 1000, "x" * 10**5),
        {
            "doc.xml": root(
                "".join(
                    f'<a xml:id="a{i}">{include(xpointer=f"a{i + 1}") * 9}</a>' for i in range(12)
                )
                + '<a xml:id="a12"/>'
            )
        },
    ],
    ids=["files", "large leaf", "pointers", "spellings", "text", "within"],
)
def test_inclusions_that_multiply_are_stopped(tmp_path, files):
    with pytest.raises(LimitError, match=r"inclusions make.*max_amplification"):
        full(tmp_path, files)


def test_a_first_copy_amplifies_nothing(tmp_path):
    parts = {f"{i}.xml": f"<a>{'<b/>' * 500}</a>" for i in range(20)}
    limits = Limits(max_amplification=0, amplification_allowance=5000)
    document = full(
        tmp_path, {"doc.xml": root("".join(map(include, parts))), **parts}, limits=limits
    )
    assert len(list(document.descendants("b"))) == 10_000


class Counting(infoset.Resolver):
    reads = 0

    def open(self, request):
        self.reads += 1
        return super().open(request)


@pytest.mark.parametrize("streaming", [False, True])
def test_a_fragment_of_a_big_file_can_be_included_many_times(tmp_path, streaming):
    big = f'<big><p xml:id="p">hi</p>{"x" * 2 * 10**6}</big>'
    path = write(
        tmp_path, {"doc.xml": root(include("big.xml", xpointer="p") * 500), "big.xml": big}
    )
    resolver = Counting()
    if streaming:
        found = infoset.iterparse(path, "p", "full", resolver=resolver)
    else:
        found = infoset.parse(path, "full", resolver=resolver).descendants("p")
    assert [element.text for element in found] == ["hi"] * 500
    assert resolver.reads == 1


def test_iterparse_reads_the_file_again_for_a_reference_within_it(tmp_path):
    source = root(include(xpointer="later") + '<x><p xml:id="later">hi</p></x>')
    found = infoset.iterparse(write(tmp_path, {"doc.xml": source}), "p", "full")
    assert [(p.text, p.parent.local_name) for p in found] == [("hi", "r"), ("hi", "x")]
    with pytest.raises(XIncludeError, match=r"iterparse.*Use parse"):
        list(infoset.iterparse(io.BytesIO(source.encode()), "p", "full"))


@pytest.mark.parametrize("attribute", ["fragid", "set-xml-id"])
def test_an_attribute_of_version_1_1_is_ignored_with_a_diagnostic(tmp_path, attribute):
    text = f'<r><include xmlns="http://www.w3.org/2001/XInclude" href="a.xml" {attribute}="b"/></r>'
    document = full(tmp_path, {"doc.xml": text, "a.xml": '<a><b xml:id="b"/></a>'})
    assert (names(document), codes(document)) == ("r a b", ["xinclude-ignored"])
    assert attribute in document.diagnostics[0].message


def test_an_inclusion_in_the_namespace_of_the_draft_stays_with_a_diagnostic():
    text = '<r><include xmlns="http://www.w3.org/2003/XInclude" href="a.xml"/></r>'
    source = infoset.parse_string(text, infoset.EXTERNAL_DECLARATIONS)
    for document in infoset.parse_string(text, infoset.FULL), infoset.xinclude(source):
        assert (names(document), codes(document)) == ("r include", ["xinclude-ignored"])
    assert codes(source) == []


def test_copying_in_stretches_gives_what_copying_item_by_item_does(tmp_path, monkeypatch):
    part = (
        '<!DOCTYPE p:a [<!ELEMENT b (c*)><!ENTITY e SYSTEM "sub/e.ent">]>'
        f'<p:a xmlns:p="urn:p" {XI}>x<b> <c xmlns="urn:d"><d xmlns:p="urn:q" p:k="v"/></c> </b>'
        f"<!--c--><m>y{include('t.txt', parse='text')}z<?p?>{include('leaf.xml')}</m>&e;w</p:a>"
    )
    files = {
        "doc.xml": root(f"a<s>{include('part.xml')}<t/></s>b", 'xmlns="urn:r" xmlns:p="urn:o"'),
        "part.xml": part,
        "sub/e.ent": "<e>e</e>",
        "t.txt": "text",
        "leaf.xml": "<leaf><f/></leaf>",
    }
    quick = full(tmp_path, files)
    monkeypatch.setattr(Output, "takes_stretches_of", lambda *_: False)
    slow = full(tmp_path, files)
    assert infoset.compare(quick, slow) == ()
    assert [e.location for e in quick.descendants()] == [e.location for e in slow.descendants()]

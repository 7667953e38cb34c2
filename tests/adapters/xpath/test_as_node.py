"""Our nodes in the hands of elementpath's own parsers."""

import elementpath
import pytest
from elementpath.xpath31 import XPath31Parser

import infoset
from infoset.adapters.xpath import as_node

TEXT = (
    '<r xml:lang="en" xmlns:p="u:p"><a xml:id="x" xml:lang="de-AT"><b>t<!--c--><?i d?><e/>u</b></a>'
    '<c xml:lang=""><b>t<!--c--><?i d?><e/>u</b>tail</c><p:d k="v" l="v"/></r>'
)
DOCUMENT = infoset.parse_string(TEXT)
R, A, B, E, C, _, _, D = DOCUMENT.descendants()


@pytest.mark.parametrize("parser", [elementpath.XPath1Parser, XPath31Parser])
@pytest.mark.parametrize("root", [DOCUMENT, R, E, D])
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("/r/a", [A]),
        ("//a | /r", [R, A]),
        ("(/) | /r", [DOCUMENT, R]),
        ("//*[lang('de')]", [A, B, E]),
        ("//*[lang('en')]", [R, D]),
    ],
)
def test_the_whole_document_is_reached_from_any_root(parser, root, expression, expected):
    assert elementpath.select(as_node(root), expression, parser=parser) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("(/r/a, /r/a/b/e) ! has-children()", [True, False]),
        ("sort(in-scope-prefixes(/r/a))", ["p", "xml"]),
        ("string(namespace-uri-for-prefix('p', /r/p:d))", "u:p"),
        ("deep-equal(/r/a/b, /r/c/b), deep-equal(/r/a, /r/c)", [True, False]),
        (
            "deep-equal(//@k, //@l), deep-equal(/, $twin), deep-equal(/, $other)",
            [False, True, False],
        ),
        ("sort((/r/c, /r/a))", [A, C]),
        ("serialize(/r/a/b/e, map{'method': 'json'})", r'"<e \/>"'),
        ("serialize(/r/c/b)", "<b>t<!--c--><?i d?><e />u</b>"),
        ("/r/a/b/(comment(), processing-instruction())", list(B.children[1:3])),
    ],
)
def test_functions_that_look_inside_an_etree_work(expression, expected):
    texts = {"twin": TEXT, "other": "<r/>"}
    variables = {name: as_node(infoset.parse_string(text)) for name, text in texts.items()}
    selector = elementpath.Selector(expression, {"p": "u:p"}, XPath31Parser)
    assert selector.select(as_node(DOCUMENT), variables=variables) == expected


def test_other_code_gets_the_item_as_the_value():
    assert as_node(B).value is as_node(B).obj is B


@pytest.mark.parametrize("root", [DOCUMENT, R, D])
def test_ids_and_the_root_are_found_from_any_element(root):
    assert elementpath.select(as_node(root), "id('x'), root(), .") == [A, DOCUMENT, root]

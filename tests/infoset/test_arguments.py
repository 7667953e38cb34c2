import typing

import pytest

import infoset
from infoset.adapters import lxml, schemas, stdlib
from infoset.adapters.xslt import XSLT


@pytest.mark.parametrize(
    "call", [infoset.stylesheets, infoset.xinclude, infoset.DTD().validate, XSLT()]
)
def test_what_needs_a_document_says_how_to_get_one(call):
    with pytest.raises(TypeError, match=r"not Element\. Give its \.document"):
        call(infoset.parse_string("<a/>").document_element)
    with pytest.raises(TypeError, match=r"not str\. Get one with infoset\.parse"):
        call("a.xml")


@pytest.mark.parametrize(
    "function",
    [
        *(infoset.Profile.derive, infoset.xinclude, infoset.least_profile, infoset.DTD.__init__),
        *(getattr(module, name) for module in (lxml, stdlib) for name in module.__all__),
        *(getattr(schemas, name).__init__ for name in schemas.__all__),
        XSLT.__init__,
    ],
)
def test_annotations_can_be_evaluated(function):
    assert "return" in typing.get_type_hints(function)

"""Items and differences as JSON."""

import json

import pytest

from infoset import InfoClass, compare, parse_string, to_data
from infoset.adapters.cli._difference_data import difference_data
from infoset.adapters.cli._json_text import json_pieces

DTD = '<!DOCTYPE a [<!NOTATION n SYSTEM "n"><!ATTLIST a to IDREF #IMPLIED id ID #IMPLIED>]>'


def test_the_text_is_that_of_the_standard_library():
    data = to_data(parse_string(f'{DTD}<a to="x" id="x">é"<?n?><!--c--><b/></a>'))
    assert "".join(json_pieces(data)) == json.dumps(data)


def test_depth_is_no_obstacle():
    data = to_data(parse_string("<a>" * 3000 + "</a>" * 3000), InfoClass.CORE)
    assert "".join(json_pieces(data)).count('"kind": "element"') == 3000


@pytest.mark.parametrize(
    "other", ["<b/>", '<a xmlns:p="u" k="1">t<!--c--><?n?></a>', f'{DTD}<a to="x" id="x"/>']
)
def test_each_kind_of_difference_survives_json(other):
    differences = compare(parse_string('<a to="x" id="x"/>'), parse_string(other))
    data = json.loads(json.dumps([difference_data(each) for each in differences]))
    assert [each["path"] for each in data] == [each.path for each in differences] != []

import warnings

import pytest

import infoset

FEED = '<feed xmlns="urn:atom"><title>T</title><entry><id>1</id></entry></feed>'
RSS = '<rss xmlns:atom="urn:atom"><atom:link/><a>1</a><b><a>2</a><c/></b></rss>'
LOOKUPS = {
    "child": lambda root, name: root.child(name, None),
    "child_text": lambda root, name: root.child_text(name, None),
    "elements": lambda root, name: next(root.elements(name), None),
    "descendants": lambda root, name: next(root.descendants(name), None),
    "several": lambda root, name: next(root.descendants([name, "other"]), None),
    "document": lambda root, name: next(root.document.descendants(name), None),
}


def root_of(text):
    return infoset.parse_string(text).document_element


def test_a_default_stands_for_a_missing_child():
    root = root_of(RSS)
    assert (root.child("z", None), root.child_text("z", 0)) == (None, 0)
    assert (root.child("a", None), root.child_text("b", None)) == (root.children[1], "2")
    assert root.child("b").child_text("c", None) == ""
    with pytest.raises(infoset.MissingItemError, match="no child element z"):
        root.child_text("z")


@pytest.mark.parametrize("kind", [tuple, list, set, frozenset])
def test_several_names_give_their_elements_in_document_order(kind):
    root = root_of(RSS)
    assert [e.local_name for e in root.elements(kind(["b", "{*}link"]))] == ["link", "b"]
    assert [e.local_name for e in root.descendants(kind(["c", "a"]))] == ["a", "a", "c"]
    assert [e.local_name for e in root.document.descendants(kind(["c", "rss"]))] == ["rss", "c"]
    assert list(root.descendants(kind())) == []


def test_a_star_is_any_name():
    root = root_of(RSS)
    assert list(root.descendants("*")) == list(root.descendants())
    assert [e.local_name for e in root.elements("{urn:atom}*")] == ["link"]
    with pytest.raises(ValueError, match="no one attribute"):
        root.get("*")


@pytest.mark.parametrize("lookup", LOOKUPS)
def test_a_default_namespace_that_hides_an_element_is_pointed_out(lookup):
    with pytest.warns(infoset.NamespaceWarning, match=r'Write "\{urn:atom\}title"') as seen:
        assert LOOKUPS[lookup](root_of(FEED), "title") is None
    assert [each.filename for each in seen] == [__file__]


@pytest.mark.parametrize("lookup", LOOKUPS)
@pytest.mark.parametrize(("text", "name"), [(RSS, "link"), (FEED, "absent"), (FEED, "{}title")])
def test_any_other_miss_is_silent(lookup, text, name):
    with warnings.catch_warnings(action="error"):
        assert LOOKUPS[lookup](root_of(text), name) is None


@pytest.mark.parametrize("lookup", LOOKUPS)
@pytest.mark.parametrize("name", ["{*}a/{*}b", "{u}a/{u}b", "a/b", "./a", "a[1]", "@k", "a|b"])
def test_a_path_is_refused_in_every_spelling(lookup, name):
    with pytest.raises(ValueError, match="paths need XPath"):
        LOOKUPS[lookup](root_of(RSS), name)


@pytest.mark.parametrize("lookup", LOOKUPS)
@pytest.mark.parametrize("name", [5, b"a", {"a": 1}])
def test_a_name_that_is_no_string_is_a_type_error(lookup, name):
    with pytest.raises(TypeError):
        LOOKUPS[lookup](root_of(RSS), name)

import os

import pytest

import infoset
from infoset._reading.dtd import cache

DTD = {
    "a.dtd": '<!ENTITY % mode "\'plain\'"><!ENTITY e "dtd"><!ENTITY % m SYSTEM "m.mod">%m;',
    "m.mod": '<!ATTLIST a mode CDATA %mode; k CDATA "&e;">',
}


def read(folder, subset="", **options):
    text = f'<!DOCTYPE a SYSTEM "a.dtd" [{subset}]><a/>'
    base_uri = (folder / "doc.xml").as_uri()
    root = infoset.parse_string(text, "external-declarations", base_uri=base_uri, **options)
    return [attribute.normalized_value for attribute in root.document_element.attributes]


def test_a_dtd_is_parsed_once(files, monkeypatch):
    folder = files(DTD).parent
    read(folder)
    monkeypatch.setattr(cache, "SubsetReader", None)
    assert read(folder, '<!ENTITY unrelated "x">') == ["plain", "dtd"]


def test_a_change_is_seen_though_size_and_time_stay(files):
    folder = files(DTD).parent
    read(folder)
    before = (folder / "m.mod").stat()
    files({"m.mod": DTD["m.mod"].replace("&e;", "new")})
    os.utime(folder / "m.mod", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert read(folder) == ["plain", "new"]


def test_an_internal_subset_overrides_whatever_was_read_before(files):
    folder = files(DTD).parent
    for _ in range(2):
        assert read(folder, "<!ENTITY % mode \"'draft'\">") == ["draft", "dtd"]
        assert read(folder, '<!ENTITY e "own">') == ["plain", "own"]
        assert read(folder, '<!ATTLIST a mode CDATA "mine">') == ["mine", "dtd"]
        assert read(folder) == ["plain", "dtd"]


def test_a_stricter_resolver_still_refuses(files):
    class NoModules(infoset.Resolver):
        def open(self, request):
            if request.reference.endswith(".mod"):
                raise infoset.ResourceError("no modules")
            return super().open(request)

    folder = files(DTD).parent
    read(folder)
    with pytest.raises(infoset.ResourceError, match="no modules"):
        read(folder, resolver=NoModules())


def test_stricter_limits_still_hold(files):
    folder = files(DTD).parent
    read(folder)
    with pytest.raises(infoset.LimitError, match="max_entity_depth"):
        read(folder, limits=infoset.Limits(max_entity_depth=1))


def test_the_cache_is_bounded(files):
    folder = files(DTD).parent
    for number in range(40):
        assert read(folder, f"<!ENTITY % mode \"'{number}'\">") == [str(number), "dtd"]
    assert len(cache._entries) == 16

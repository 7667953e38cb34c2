import gc
import os
import time
import tracemalloc

import pytest

import infoset
from infoset._model.access import facts_of
from infoset._reading.dtd import cache
from infoset._reading.resources import files as local_files
from tests.bombs import EXTERNAL_BOMBS, laughs
from tests.inclusions import include, root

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


@pytest.mark.parametrize("tick", [0, 10**18])
def test_a_change_is_seen_though_size_and_time_stay(files, monkeypatch, tick):
    monkeypatch.setattr(local_files, "_CLOCK_TICK_NS", tick)
    folder = files(DTD).parent
    read(folder)
    before = (folder / "m.mod").stat()
    time.sleep(0 if tick else 0.02)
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


def held_after(work):
    gc.collect()
    tracemalloc.start()
    try:
        work()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def test_the_bound_on_the_cache_counts_what_small_files_expand_to(files, monkeypatch):
    monkeypatch.setattr(cache._shared, "most_bytes", 2_000_000)
    text = laughs(3, "x" * 500) + '<!ATTLIST a k CDATA "&l3;">'
    folders = [files({f"{number}/a.dtd": text}).parent for number in range(20)]
    read(folders[0])
    assert held_after(lambda: [read(folder) for folder in folders]) < 2_200_000


@pytest.mark.parametrize("before", ["", '<!ENTITY % all SYSTEM "m.mod">'])
def test_no_value_of_an_internal_subset_outlives_its_document(files, before):
    module = '<!ENTITY % copy "%mode;"><!ENTITY % n SYSTEM "n.mod">%n;'
    folder = files({**DTD, "m.mod": module, "n.mod": "<!ATTLIST a mode CDATA %copy;>"}).parent
    read(folder)
    subset = f"<!ENTITY % mode \"'{'x' * 200_000}'\">{before}{before and '%all;'}"
    assert held_after(lambda: read(folder, subset)) < 100_000


def test_a_parameter_entity_is_read_once_and_its_tables_are_shared(files):
    text = '<!DOCTYPE a [<!ENTITY % e SYSTEM "e.ent">%e;]><a>&e;</a>'
    declarations = '<!ENTITY e "x"><!ELEMENT a ANY><!ATTLIST a k CDATA "v">'
    path = files({"a.xml": text, "b.xml": text, "e.ent": declarations})
    one, other = (
        facts_of(infoset.parse(path.with_name(name), "full")).dtd for name in ("a.xml", "b.xml")
    )
    assert one.entities is other.entities
    assert one.elements is other.elements
    assert one.attributes is other.attributes


def test_declarations_bind_in_order_around_a_shared_entity(files):
    folder = files({"a.dtd": "", "e.ent": '<!ENTITY e "file"><!ATTLIST a k CDATA "&e;">'}).parent
    shared = '<!ENTITY % e SYSTEM "e.ent">%e;'
    for _ in range(2):
        assert read(folder, shared + '<!ATTLIST a k CDATA "late" m CDATA "&e;">') == ["file"] * 2
        assert read(folder, '<!ENTITY e "early">' + shared) == ["early"]
        assert read(folder, '<!ATTLIST a k CDATA "early">' + shared) == ["early"]


def test_a_loop_through_a_cached_entity_is_an_error(files):
    folder = files({"a.dtd": "", "x.ent": "%y;", "y.ent": "%x;"}).parent
    declared = '<!ENTITY % x SYSTEM "x.ent"><!ENTITY % y SYSTEM "y.ent">'
    read(folder, '<!ENTITY % x SYSTEM "x.ent"><!ENTITY % y "">%x;')
    with pytest.raises(infoset.NotWellFormedError, match="refers to itself"):
        read(folder, declared + "%x;")


def test_a_long_chain_of_files_meets_no_recursion_limit(files):
    links = {f"{n}.ent": f'<!ENTITY % e{n} SYSTEM "{n + 1}.ent">%e{n};' for n in range(400)}
    folder = files({"a.dtd": links.pop("0.ent"), **links, "400.ent": '<!ATTLIST a k CDATA "v">'})
    assert read(folder.parent, limits=infoset.Limits(max_entity_depth=500)) == ["v"]


TIGHT = infoset.Limits(amplification_allowance=0)
ENTITIES = "".join(f'<!ENTITY e{n} "Product {n}">' for n in range(1_000))


@pytest.mark.parametrize(
    "subset",
    [
        '<!ENTITY % e SYSTEM "e.ent">' + "%e;" * 100,
        "".join(f'<!ENTITY % e{n} SYSTEM "e.ent?{n}">%e{n};' for n in range(100)),
    ],
    ids=["one name", "many names"],
)
def test_each_further_use_of_a_file_in_one_document_is_charged(files, subset):
    with pytest.raises(infoset.LimitError, match="max_amplification"):
        read(files({"a.dtd": "", "e.ent": ENTITIES}).parent, subset, limits=TIGHT)


BOOK_DTD = (
    '<!ENTITY % more ""><!ENTITY % mode "\'plain\'"><!ENTITY % common "id ID #IMPLIED">%more;'
    "<!ATTLIST a mode CDATA %mode;>" + "".join(f"<!ATTLIST e{n} %common;>" for n in range(60))
)


@pytest.mark.parametrize(
    "doctype",
    [
        '[<!ENTITY % e SYSTEM "e.ent">%e;]',
        'SYSTEM "a.dtd" [<!ENTITY % more SYSTEM "e.ent">]',
        'SYSTEM "a.dtd" [<!ENTITY % mode "\'@\'">]',
        'SYSTEM "a.dtd" [<!ENTITY % common "k@ ID #IMPLIED">]',
        'SYSTEM "a.dtd" [<!ENTITY % more "<!ENTITY own \'@\'>">]',
    ],
)
def test_the_chapters_of_a_book_pay_for_their_dtd_once(files, doctype):
    chapters = {f"{n}.xml": f"<!DOCTYPE a {doctype.replace('@', str(n))}><a/>" for n in range(100)}
    book = {"book.xml": root("".join(map(include, chapters))), "e.ent": ENTITIES, "a.dtd": BOOK_DTD}
    result = infoset.parse(files(book | chapters), "full", limits=TIGHT).document_element
    assert len(result.children) == 100
    if "mode" in doctype:
        assert [each.get("mode") for each in result.children] == list(map(str, range(100)))


def test_a_small_dtd_that_expands_is_charged_each_time_that_it_is_read(files):
    levels = "".join(f'<!ENTITY % l{n + 1} "{f"%l{n};" * 10}">' for n in range(5))
    chapters = {
        f"{n}.xml": f'<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY % l0 "{n:20}">]><a/>' for n in range(9)
    }
    path = files({"book.xml": root("".join(map(include, chapters))), "a.dtd": levels, **chapters})
    with pytest.raises(infoset.LimitError, match="max_amplification"):
        infoset.parse(path, "full")


@pytest.mark.parametrize("name", EXTERNAL_BOMBS)
def test_a_bomb_in_an_external_subset_is_stopped(files, name):
    limits = infoset.Limits(amplification_allowance=500_000)
    with pytest.raises(infoset.LimitError, match="max_amplification"):
        read(files({"a.dtd": EXTERNAL_BOMBS[name]}).parent, limits=limits)

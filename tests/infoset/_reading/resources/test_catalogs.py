import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import infoset
from infoset import Purpose, Request, Resolver, ResourceError
from infoset._reading.resources import catalog_cache
from infoset._reading.resources import files as local_files
from tests.conformance.suites import require
from tests.inclusions import XI, full, include, root, write

NAME = "urn:example:dtds/v1/a.dtd"
PUBLIC = "-//Example//DTD A//EN"
DOCBOOK = (
    'PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" '
    '"http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd"'
)
XHTML = 'PUBLIC "-//W3C//DTD XHTML 1.1//EN" "http://www.w3.org/TR/xhtml11/DTD/xhtml11.dtd"'


def catalog(*entries):
    body = "".join(entries)
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{body}</catalog>'


def system(target, name=NAME):
    return f'<system systemId="{name}" uri="{target}"/>'


def public(target):
    return f'<public publicId="{PUBLIC}" uri="{target}"/>'


def rewrite(start, prefix):
    return f'<rewriteSystem systemIdStartString="{start}" rewritePrefix="{prefix}"/>'


def suffix(end, target):
    return f'<systemSuffix systemIdSuffix="{end}" uri="{target}"/>'


def delegate(start, target):
    return f'<delegateSystem systemIdStartString="{start}" catalog="{target}"/>'


def then(target):
    return f'<nextCatalog catalog="{target}"/>'


@pytest.fixture
def folder(tmp_path):
    files = {"yes": "yes", "no": "no", "right/a.dtd": "yes", "right/yes": "yes"}
    for answer in ("yes", "no"):
        uri = f'<uri name="{NAME}" uri="{answer}"/>'
        files[f"{answer}.xml"] = catalog(system(answer), public(answer), uri)
    files["public.xml"] = catalog(f'<group prefer="system">{public("yes")}</group>', system("no"))
    files["only-public.xml"] = catalog(public("no"))
    write(tmp_path, files)
    return tmp_path


def ask(resolver, name=NAME, purpose=Purpose.DECLARATIONS):
    public_id = PUBLIC if purpose is Purpose.DECLARATIONS and name == NAME else None
    request = Request(reference=name, uri=name, purpose=purpose, public_id=public_id)
    return resolver.open(request).data.decode()


def using(folder, *entries, **options):
    return Resolver(catalogs=[write(folder, {"catalog.xml": catalog(*entries)})], **options)


@pytest.mark.parametrize(
    "entries",
    [
        [system("yes"), system("no")],
        [public("yes"), public("no")],
        [public("no"), rewrite("urn:", "no"), suffix("a.dtd", "no"), system("yes")],
        [rewrite("urn:", "no"), rewrite("urn:example:dtds/v1/", "right/"), suffix("a.dtd", "no")],
        [rewrite("urn:example:dtds/v1", "right")],
        [suffix(".dtd", "no"), suffix("/a.dtd", "yes"), delegate("urn:", "no.xml")],
        [delegate("urn:", "no.xml"), delegate("urn:example", "yes.xml"), public("no")],
        [delegate("urn:", "yes.xml"), delegate("urn:example", "only-public.xml")],
        ['<delegatePublic publicIdStartString="-//Example" catalog="public.xml"/>'],
        [then("no.xml"), public("yes")],
        [then("missing.xml"), then("no"), then("catalog.xml"), then("yes.xml"), then("no.xml")],
        [then("%2e/catalog.xml"), then("yes.xml")],
        [f'<group prefer="system">{public("no")}</group>', public("yes")],
        [f'<group xml:base="right/">{system("a.dtd")}</group>'],
        [f'<x:other xmlns:x="urn:x">{system("no")}</x:other>', "<system/>", system("yes")],
        ['<public publicId=" -//Example//DTD   A//EN " uri="yes"/>'],
        [f'<uri name="{NAME}" uri="no"/>', public("yes")],
        [f'<uri name="{NAME}" uri="yes"/>'],
    ],
)
def test_external_identifiers_resolve_in_the_order_of_the_standard(folder, entries):
    assert ask(using(folder, *entries)) == "yes"


@pytest.mark.parametrize(
    "entry",
    [
        f'<uri name="{NAME}" uri="yes"/>',
        '<rewriteURI uriStartString="urn:example:dtds/v1/" rewritePrefix="right/"/>',
        '<uriSuffix uriSuffix="a.dtd" uri="yes"/>',
        '<delegateURI uriStartString="urn:example" catalog="yes.xml"/>',
    ],
)
def test_inclusions_go_by_the_uri_entries_first(folder, entry):
    assert ask(using(folder, system("no"), entry), purpose=Purpose.INCLUSION) == "yes"


def test_a_failed_delegation_does_not_resume(folder):
    entries = delegate("urn:", "only-public.xml"), public("no"), then("public.xml")
    with pytest.raises(ResourceError, match="--catalog"):
        ask(using(folder, *entries))


def test_names_are_compared_with_their_escapes_normalised(folder):
    assert ask(using(folder, system("yes", "urn:a%20%c3%a9")), "urn:a é") == "yes"


def test_a_publicid_urn_is_unwrapped(folder):
    assert ask(using(folder, public("yes")), "urn:publicid:-:Example:DTD+A:EN") == "yes"


@pytest.mark.parametrize("rest", ["../no", "%2E%2e/no", "..%2fno", "out"])
def test_a_rewritten_name_stays_in_its_folder(folder, rest):
    (folder / "right" / "out").symlink_to("../no")
    with pytest.raises(ResourceError):
        ask(using(folder, rewrite("urn:x/", "right/")), f"urn:x/{rest}")


def test_a_mapped_file_may_name_what_is_below_its_folder(folder):
    files = {
        "doc.xml": f'<!DOCTYPE r SYSTEM "{NAME}"><r>&e;</r>',
        "right/a.dtd": '<!ENTITY % m SYSTEM "sub/m.inc">%m;<!ENTITY out SYSTEM "../no">',
        "right/sub/m.inc": '<!ENTITY e SYSTEM "../yes">',
    }
    resolver = using(folder, system("right/a.dtd"), nearby=False)
    assert full(folder, files, resolver=resolver).document_element.text == "yes"
    for source in (files["doc.xml"].replace("&e;", "&out;"), root(include("right/yes"))):
        with pytest.raises(ResourceError, match="nearby=False"):
            full(folder, {"doc.xml": source}, resolver=resolver)


def test_a_catalog_does_not_allow_a_host(folder):
    with pytest.raises(ResourceError, match=r"a catalog maps to.*--allow-host"):
        ask(using(folder, system("http://127.0.0.1:1/a.dtd")))


def test_a_failure_tells_of_the_catalogs_that_were_skipped(folder):
    with pytest.raises(ResourceError, match=r"missing\.xml was skipped.*/no was skipped"):
        ask(Resolver(catalogs=[folder / "missing.xml", folder / "no"]))


def test_the_environment_gives_the_default_catalogs(folder, monkeypatch):
    names = f"{folder / 'missing.xml'} {(folder / 'yes.xml').as_uri()}"
    monkeypatch.setenv("XML_CATALOG_FILES", names)
    assert ask(Resolver()) == "yes"
    with pytest.raises(ResourceError):
        ask(Resolver(catalogs=[]))


def test_a_changed_catalog_is_seen_though_its_size_and_time_are_the_same(folder):
    resolver = using(folder, system("yes"))
    assert ask(resolver) == "yes"
    before = os.stat(folder / "catalog.xml")
    using(folder, system("no "))
    os.utime(folder / "catalog.xml", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert ask(resolver) == "no"
    (folder / "catalog.xml").unlink()
    with pytest.raises(ResourceError):
        ask(resolver)


@pytest.mark.parametrize("tick", [-(10**18), 10**18])
def test_an_unchanged_catalog_is_parsed_once(folder, monkeypatch, tick):
    monkeypatch.setattr(local_files, "_CLOCK_TICK_NS", tick)
    uri = (folder / "yes.xml").as_uri()
    first = catalog_cache.load_catalog(uri)
    assert catalog_cache.load_catalog(uri) is first
    write(folder, {"yes.xml": catalog()})
    assert catalog_cache.load_catalog(uri) is not first


def test_the_cache_stays_bounded_and_right_under_threads(folder, monkeypatch):
    monkeypatch.setattr(catalog_cache._entries, "most_entries", 3)
    answers = ["yes", "no"] * 5
    resolvers = [
        Resolver(catalogs=[write(folder, {f"{i}.xml": catalog(system(answer))})])
        for i, answer in enumerate(answers)
    ]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, resolvers * 20)) == answers * 20
    assert len(catalog_cache._entries) <= 3


@pytest.fixture
def _debian(monkeypatch):
    monkeypatch.delenv("XML_CATALOG_FILES", raising=False)
    for package in ("docbook-xml", "w3c-sgml-lib"):
        require(Path(f"/etc/xml/{package}.xml").exists(), f"the Debian package {package}")


@pytest.mark.usefixtures("_debian")
@pytest.mark.parametrize("nearby", [None, False])
@pytest.mark.parametrize(("name", "identifier"), [("book", DOCBOOK), ("html", XHTML)])
def test_the_system_catalog_finds_dtds_offline(name, identifier, nearby):
    source = f"<!DOCTYPE {name} {identifier}><{name}>&eacute;&mdash;</{name}>"
    resolver = None if nearby is None else Resolver(nearby=nearby)
    assert infoset.parse_string(source, "full", resolver=resolver).document_element.text == "é—"


@pytest.mark.usefixtures("_debian")
def test_every_chapter_of_a_long_book_may_carry_the_docbook_dtd(tmp_path):
    chapters = {
        f"{number}.xml": f"<!DOCTYPE chapter {DOCBOOK}><chapter id='c{number}'>&mdash;</chapter>"
        for number in range(120)
    }
    book = f"<!DOCTYPE book {DOCBOOK}><book {XI}>{''.join(map(include, chapters))}</book>"
    assert full(tmp_path, {"book.xml": book, **chapters}).element_by_id("c119").text == "—"

"""Documents live while any of their items is held, and no longer. The process stays healthy."""

import gc
import signal
import subprocess
import sys
import tracemalloc
import weakref

import pytest

import infoset
from infoset._model import access, memory
from infoset._model.storage import stored
from infoset.adapters.xpath import XPath
from tests.conformance.suites import ROOT
from tests.snapshots import items_of, snapshot

TEXT = "<!--t--><r k='v' xmlns:p='urn:p'>a<b j='w'>c<!--d--><?e?></b>f</r>"
KEPT = {
    "document": lambda root: root.document,
    "element": lambda root: root.child("b"),
    "text": lambda root: root.children[0],
    "attribute": lambda root: root.attributes[0],
    "declaration": lambda root: root.namespace_attributes[0],
    "comment": lambda root: root.child("b").children[1],
    "outer comment": lambda root: root.parent.children[0],
    "children": lambda root: root.child("b").children,
    "attributes": lambda root: root.attributes,
    "iterator": lambda root: root.descendants(),
}
USES = {
    "a visit": items_of,
    "a query": XPath("//text() | //@* | //comment()/..").evaluate,
    "an index": lambda document: document.element_by_id("i"),
    "nothing": lambda document: None,
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("kept", KEPT)
def test_a_document_lives_just_as_long_as_any_part_is_held(kept, use):
    document = infoset.parse_string(TEXT)
    USES[use](document)
    held = KEPT[kept](document.document_element)
    watched, tree = weakref.ref(document), weakref.ref(stored.tree_of(document.document_element))
    identities = list(map(id, items_of(document)[2:])) if use == "a visit" else None
    del document
    stored.reclaim(tree)
    gc.collect()
    assert snapshot(watched()) == snapshot(infoset.parse_string(TEXT))
    assert identities in (None, list(map(id, items_of(watched())[2:])))
    gc.collect()  # A snapshot leaves a cycle that holds items.
    del held
    gc.collect()
    assert (watched(), tree()) == (None, None)


def test_an_item_that_only_its_document_holds_keeps_its_identity():
    root = infoset.parse_string(TEXT).document_element
    notes = weakref.WeakKeyDictionary({root.children[0]: 1, root.attributes[0]: 2})
    gc.collect()
    assert (notes[root.children[0]], notes[root.attributes[0]]) == (1, 2)


def test_a_record_whose_ancestors_were_seen_is_freed():
    def trees():
        gc.collect()
        gc.collect()
        return sum(type(each) is stored.Tree for each in gc.get_objects())

    before = trees()
    (record,) = infoset.iterparse([TEXT.encode()], "b")
    assert record.parent.parent.document_element.attributes
    del record
    assert trees() == before


@pytest.mark.parametrize("use", ["a visit", "an index", "nothing"])
def test_dead_documents_do_not_pile_up_in_a_loop(use, monkeypatch):
    monkeypatch.setattr(memory, "_BYTES_PER_BLOCK", 0)
    monkeypatch.setattr(memory, "_watch", memory._Watch())
    data = b"<r>" + (b"<p>" + b"word " * 4000 + b"</p>") * 200 + b"</r>"
    watched = []
    for _ in range(16):
        document = infoset.parse_string(data)
        USES[use](document)
        watched.append(weakref.ref(document))
        assert sum(each() is not None for each in watched) <= 7


def test_nothing_of_a_dropped_document_is_kept():
    def parse(number):
        value = f"{number}{'x' * 200_000}"
        infoset.parse_string(f'<!DOCTYPE r [<!ATTLIST r k CDATA "{value}">]><r/>')
        infoset.parse_string(f'<r xmlns="urn:{value}"><n{value}/></r>')

    parse(0)
    tracemalloc.start()
    try:
        for number in range(1, 30):
            parse(number)
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < 3 * 2**20
    finally:
        tracemalloc.stop()


def test_a_resolver_finds_the_collector_on():
    class Watching(infoset.Resolver):
        def open(self, request):
            return infoset.Resource(request.uri, b"<on/>" if gc.isenabled() else b"<off/>")

    text = '<!DOCTYPE r [<!ENTITY e SYSTEM "x:e">]><r>&e;</r>'
    root = infoset.parse_string(text, "full", resolver=Watching()).document_element
    assert [each.local_name for each in root.children] == ["on"]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer's signal")
def test_an_interrupt_at_any_moment_leaves_every_item_right():
    subprocess.run([sys.executable, "-c", INTERRUPTED], check=True, cwd=ROOT)


INTERRUPTED = """
import gc, random, signal, infoset
from tests.snapshots import snapshot

def interrupt(*_):
    raise KeyboardInterrupt

signal.signal(signal.SIGALRM, interrupt)
chance = random.Random(1)
for number in range(150):
    text = f"<r xmlns:p='urn:{number}'>" + "\\n <p:a k='v'>x<!--c--></p:a>" * 10 + "</r>"
    document = None
    try:
        signal.setitimer(signal.ITIMER_REAL, chance.uniform(1e-5, 1e-3))
        while True:
            document = infoset.parse_string(text)
            snapshot(document)
    except KeyboardInterrupt:
        pass
    assert gc.isenabled()
    expected = snapshot(infoset.parse_string(text, builder="expat"))
    assert snapshot(document or infoset.parse_string(text)) == expected
    lines = [each.location.line for each in infoset.parse_string(text).descendants()]
    assert lines == [*range(1, 12)]
"""


SHAPES = {
    "depth": lambda n: "<a>" * n + "</a>" * n,
    "a long namespace name": lambda n: (
        f"<a xmlns='urn:{'x' * 20 * n}'>" + "".join(f"<b{i}/>" for i in range(n)) + "</a>"
    ),
    "declared attributes": lambda n: (
        "<!DOCTYPE a [<!ATTLIST b "
        + " ".join(f"k{i} CDATA #IMPLIED" for i in range(n))
        + ">]><a>"
        + "".join(f"<b k{i}='v'/>" for i in range(n))
        + "</a>"
    ),
    "nested scopes": lambda n: "".join(f"<a xmlns:p{i}='urn:p'>" for i in range(n)) + "</a>" * n,
    "sibling scopes": lambda n: (
        "<a "
        + " ".join(f"xmlns:p{i}='urn:p'" for i in range(n))
        + ">"
        + "".join(f"<b xmlns:q='urn:{i}'/>" for i in range(n))
        + "</a>"
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_conveniences_take_linear_work_and_memory(shape):
    def cost(size):
        steps = 0

        def count(*_):
            nonlocal steps
            steps += 1
            return count

        tracemalloc.start()
        sys.settrace(count)
        try:
            for element in infoset.parse_string(SHAPES[shape](size)).descendants():
                assert element.language is element.get("k") is element.child("c", None) is None
                assert element.namespaces.get("p0") in (None, "urn:p")
                assert access.document_of(element) is element.document
            return steps, tracemalloc.get_traced_memory()[1]
        finally:
            sys.settrace(None)
            tracemalloc.stop()

    cost(2)
    small, large = cost(150), cost(600)
    assert large[0] < 6 * small[0]
    assert large[1] < 6 * small[1]

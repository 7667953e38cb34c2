"""The path of an item, as an XPath expression in the document's own prefixes."""

from __future__ import annotations

from collections import Counter

from infoset._model import access
from infoset._model.access import caches_of
from infoset._model.items import (
    Attribute,
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)

_Placed = (
    Element | Text | Comment | ProcessingInstruction | UnexpandedEntityReference | DocumentType
)

# Keeping every path of a deep tree would take quadratic memory, and keeping none quadratic steps.
_KEEP_EVERY = 32


def path_of(item: Document | Attribute | _Placed) -> str:
    """Such as `/book/chapter[2]/@id`. A step has a position only where its siblings need one."""
    if isinstance(item, Attribute):
        return f"{path_of(item.owner_element)}/@{item.qualified_name}"
    caches = caches_of(access.document_of(item))
    kept: dict[object, str] = caches.setdefault(path_of, {})
    steps: dict[object, str] = caches.setdefault(_steps, {})
    climbed = []
    while not isinstance(item, Document) and item not in kept:
        if item not in steps:
            steps.update(_steps(item))
        climbed.append(item)
        item = item.parent
    parts = [kept.get(item, "")]
    for each in reversed(climbed):
        parts.append(steps[each])
        if len(parts) > _KEEP_EVERY:
            parts = ["/".join(parts)]
            kept[each] = parts[0]
    return "/".join(parts) or "/"


def _steps(item: _Placed) -> dict[object, str]:
    """The steps of an item and its siblings."""
    # An ancestor of an element from `iterparse` shows no children.
    tests = {each: _node_test(each) for each in (*item.parent.children, item)}
    totals = Counter(tests.values())
    seen: Counter[str] = Counter()
    steps: dict[object, str] = {}
    for each, test in tests.items():
        seen[test] += 1
        steps[each] = test if totals[test] == 1 else f"{test}[{seen[test]}]"
    return steps


def _node_test(item: _Placed) -> str:
    match item:
        case Element():
            return item.qualified_name
        case Text():
            return "text()"
        case Comment():
            return "comment()"
        case ProcessingInstruction():
            return f"processing-instruction({item.target})"
        case UnexpandedEntityReference():
            return f"entity-reference({item.name})"
        case DocumentType():
            return "doctype()"

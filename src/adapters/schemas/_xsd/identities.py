"""The scopes of `xs:key`, `xs:unique` and `xs:keyref`. xmlschema collects the values in each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from xmlschema.validators import XsdKeyref

from infoset.adapters.schemas._xsd.trees import Node


class Scopes:
    """xmlschema has one counter for a constraint, though its element may repeat and nest."""

    def __init__(self, counters: dict[Any, Any]) -> None:
        self._counters = counters
        self._outer: dict[Any, list[Any]] = {}
        self._serial = 0
        self._closed: dict[Any, dict[object, int]] = {}
        """For each value of a key, when the last scope that holds it was closed."""
        self._opened: dict[Node, int] = {}
        self._referrers: dict[Any, dict[object, Node]] = {}

    def before(self, node: Node, declaration: Any) -> None:
        self._opened[node] = self._serial
        for identity in declaration.identities:
            self._outer.setdefault(identity, []).append(self._counters.pop(identity, None))

    def after(self, declaration: Any) -> None:
        # xmlschema believes that it has seen the whole element.
        for identity in declaration.identities:
            self._counters[identity].enabled = True

    def selected(self, node: Node, declaration: Any, kind: Any, context: Any) -> None:
        """Follow up an element from which xmlschema may have taken values."""
        for identity in declaration.selected_by:
            inner = self._counters.get(identity)
            if inner is None:
                continue
            self._note_referrer(inner, node)
            outers = self._outer[identity]
            if "/" not in identity.selector.path:
                outers = outers[-1:]
            for outer in filter(None, outers):
                context.identities = {identity: outer}
                declaration.collect_key_fields(node, kind, "lax", False, context)
                self._note_referrer(outer, node)
            context.identities = self._counters

    def _note_referrer(self, counter: Any, node: Node) -> None:
        if isinstance(counter.identity, XsdKeyref) and counter.counter:
            referrers = self._referrers.setdefault(counter, {})
            referrers.setdefault(next(reversed(counter.counter)), node)

    def close(self, node: Node, declaration: Any) -> Iterator[tuple[Node, Any, Any]]:
        """Each reference in the scope that finds no key: where, its constraint and its value."""
        opened = self._opened.pop(node)
        counters = [self._counters.pop(identity) for identity in declaration.identities]
        for counter in counters:
            identity = counter.identity
            if (outer := self._outer[identity].pop()) is not None:
                self._counters[identity] = outer
            if not isinstance(identity, XsdKeyref):
                closed = self._closed.setdefault(identity, {})
                closed.update(dict.fromkeys(counter.counter, self._serial))
        self._serial += 1
        for counter in counters:
            for value, referrer in self._referrers.pop(counter, {}).items():
                if not self._has(counter.identity.refer, value, opened):
                    yield referrer, counter.identity, value

    def _has(self, key: Any, value: Any, since: int) -> bool:
        if key in self._counters and value in self._counters[key].counter:
            return True
        return self._closed.get(key, {}).get(value, -1) >= since

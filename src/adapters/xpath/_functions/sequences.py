"""Functions on sequences, where elementpath's are quadratic, assume an etree, or lose items."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cmp_to_key, reduce
from typing import Any

from elementpath.datatypes import Float

from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import Item, Items, as_items, compare, equality_key, family
from infoset.adapters.xpath._axes import pass_over
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.collations import Fold, collation
from infoset.adapters.xpath._functions.function_items import call
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._functions.numbers import window
from infoset.adapters.xpath._nodes import PARENTS
from infoset.adapters.xpath._types import arity_of

# elementpath's get a copy of their argument, which for a long range or in a loop is too dear.
ours("boolean", "item()*", "xs:boolean")(atomics.truth)
ours("not")(lambda items: not atomics.truth(items))
ours("exists")(bool)
ours("empty")(lambda items: not items)
ours("count")(len)
ours("unordered")(lambda items: items)
ours("trace")(lambda items, label=None: items)
ours("head")(lambda items: items[:1])
ours("tail")(lambda items: items[1:])
ours("subsequence")(lambda items, start, length=None: items[window(start, length)])
# elementpath's read these off the token that made the function, and ours have none.
ours("function-arity")(arity_of)
ours("function-name")(lambda function: getattr(function, "function_name", None))


@ours("distinct-values")
def _distinct_values(atoms: Items, uri: str | None = None) -> Items:
    fold = collation(uri)
    first: dict[object, Item] = {}
    for atom in atoms:
        first.setdefault(equality_key(atom, fold), atom)
    found = list(first.values())
    if Float not in set(map(type, found)):
        return found
    # An `xs:float` is also equal to each decimal that promotes to it.
    exact = (atom for atom in found if family(atom) == "number" and not isinstance(atom, float))
    singles = {atomics.to_float(atom).real for atom in exact}
    return [atom for atom in found if type(atom) is not Float or atom.real not in singles]


@ours("index-of")
def _index_of(atoms: Items, wanted: Item, uri: str | None = None) -> Items:
    fold = collation(uri)
    equal = (atom == atom and atomics.same(atom, wanted, fold) for atom in atoms)
    return [position for position, found in enumerate(equal, 1) if found]


@ours("deep-equal")
def _deep_equal(left: Items, right: Items, uri: str | None = None) -> bool:
    fold = collation(uri)
    pending = [(left, right)]
    while pending:
        ones, others = pending.pop()
        if len(ones) != len(others):
            return False
        for one, other in zip(ones, others, strict=True):
            if family(one) == family(other) == "number":
                if not atomics.same(one, other, fold):
                    return False
                continue
            outline, parts = _outline(one, fold)
            other_outline, other_parts = _outline(other, fold)
            if outline != other_outline:
                return False
            pending += ((part, other_parts[key]) for key, part in parts.items())
    return True


def _outline(item: Item, fold: Fold) -> tuple[object, dict[object, Items]]:
    """What must be equal of an item itself, and the sequences in it that must be deep-equal."""
    kind = family(item)
    if kind == "function":
        raise Failure("FOTY0015", "functions cannot be compared")
    if kind == "map":
        parts = {key: as_items(value) for key, (_, value) in item.entries.items()}
        return (kind, set(parts)), parts
    if kind == "array":
        return (kind, len(item)), dict(enumerate(map(as_items, item.items())))
    if kind != "node":
        return equality_key(item, fold), {}
    if type(item) not in PARENTS:
        return (item.node_kind, item.name, fold(item.string_value)), {}
    pass_over("child", [item])
    attributes = {each.name: fold(each.value) for each in item.attributes or ()}
    content = [child for child in item.children if child.node_kind in ("element", "text")]
    return (item.node_kind, item.name, attributes), {None: content}


def sort_by(values: Sequence[Any], uri: str | None, key: Callable[[Any], Items]) -> list[Any]:
    fold = collation(uri)
    atoms = (atomics.atomize(key(value)) for value in values)
    keys = [[fold(str(a)) if family(a) in atomics.TEXTUAL else a for a in each] for each in atoms]
    kinds = {type(atom) for each in keys for atom in each}
    plain = kinds <= {str} or (kinds <= {int, float} and all(a == a for each in keys for a in each))
    order: Any = keys if plain else list(map(cmp_to_key(_order), keys))
    return [values[index] for index in sorted(range(len(values)), key=order.__getitem__)]


def _order(left: Items, right: Items) -> int:
    for one, other in zip(left, right, strict=False):
        if compare("<", one, other) or (one != one and other == other):
            return -1
        if compare(">", one, other) or (one == one and other != other):
            return 1
    return len(left) - len(right)


@ours("sort")
def _sort(items: Items, uri: str | None = None, key: Item = None) -> Items:
    return sort_by(items, uri, lambda item: [item] if key is None else call(key, [[item]]))


@ours("for-each-pair")
def _for_each_pair(left: Items, right: Items, function: Item) -> Items:
    pairs = zip(left, right, strict=False)
    return [result for one, other in pairs for result in call(function, [[one], [other]])]


def passes(function: Item, items: Items) -> bool:
    verdict = atomics.atomize(call(function, [items]))
    if len(verdict) != 1 or type(verdict[0]) is not bool:
        raise Failure("XPTY0004", "the function of a filter must give one boolean")
    return verdict[0]


def fold_left(parts: Iterable[Items], result: Items, function: Item) -> Items:
    return reduce(lambda done, part: call(function, [done, part]), parts, result)


def fold_right(backwards: Iterable[Items], result: Items, function: Item) -> Items:
    return reduce(lambda done, part: call(function, [part, done]), backwards, result)


# These take maps and arrays as functions, and keep arrays whole as items.
ours("for-each")(lambda items, action: [new for item in items for new in call(action, [[item]])])
ours("filter")(lambda items, function: [item for item in items if passes(function, [item])])
ours("fold-left")(lambda items, *rest: fold_left(([item] for item in items), *rest))
ours("fold-right")(lambda items, *rest: fold_right(([item] for item in reversed(items)), *rest))


@ours("apply")
def _apply(function: Item, arguments: Item) -> Items:
    if arity_of(function) != len(arguments):
        raise Failure("FOAP0001", f"the function does not take {len(arguments)} arguments")
    return call(function, list(map(as_items, arguments.items())))

"""Functions on maps and arrays.

elementpath's change their arguments, scan for a key, make its own kind of map, or take no map or
array as a function.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import Item, Items, as_items, as_value, family, make_array
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.function_items import Entries, Map, call, convert, map_key
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._functions.sequences import fold_left, fold_right, passes, sort_by
from infoset.adapters.xpath._types import declared


def option(options: Map | None, name: str, kind: str, default: Any = None, *others: str) -> Any:
    """An entry of an options map (F&O 1.5). With `others`, it must be one of them or `default`."""
    if options is None or map_key(name) not in options.entries:
        return default
    items = convert(declared(kind), options.get(name), f"the option {name}")
    if others and items[0] not in (default, *others):
        raise Failure("FOJS0005", f"the option {name} must be {', '.join(others)} or {default}")
    return items if kind.endswith("*") else items[0] if items else default


ours("map:size")(len)
ours("map:keys")(Map.keys)
ours("map:get")(Map.get)
ours("map:contains")(lambda map_, key: map_key(key) in map_.entries)
ours("map:entry")(lambda key, value: Map({map_key(key): (key, as_value(value))}))
ours("map:put")(lambda map_, key, value: Map(map_.entries | {map_key(key): (key, as_value(value))}))


@ours("map:for-each")
def _for_each_entry(map_: Map, function: Item) -> Items:
    return [item for key, each in map_.items() for item in call(function, [[key], as_items(each)])]


@ours("map:remove")
def _remove(map_: Map, keys: Items) -> Map:
    removed = set(map(map_key, keys))
    return Map({k: entry for k, entry in map_.entries.items() if k not in removed})


@ours("map:merge")
def _merge(maps: Iterable[Item], options: Map | None = None) -> Map:
    choices = ("reject", "use-last", "use-any", "combine")
    duplicates = option(options, "duplicates", "xs:string", "use-first", *choices)
    merged: Entries = {}
    combined: dict[object, list[Item]] = {}
    for each in maps:
        if type(each) is not Map:
            raise Failure("XPTY0004", f"map:merge() takes maps, not {atomics.type_name(each)}")
        for same, entry in each.entries.items():
            if same not in merged or duplicates == "use-last":
                merged[same] = entry
            elif duplicates == "combine":
                if same not in combined:
                    combined[same] = list(as_items(merged[same][1]))
                combined[same] += as_items(entry[1])
            elif duplicates == "reject":
                raise Failure(
                    "FOJS0003", f"the key {abridged(atomics.string_of(entry[0]))} is there twice"
                )
    merged |= {same: (merged[same][0], as_value(items)) for same, items in combined.items()}
    return Map(merged)


def _within(items: Items, *kinds: str) -> Iterator[Item]:
    """The items, each before all that it holds if it is of these kinds. elementpath recurses."""
    pending = list(reversed(items))
    while pending:
        yield (item := pending.pop())
        if family(item) in kinds:
            values = item.values() if family(item) == "map" else item.items()
            pending += [inner for value in values for inner in as_items(value)][::-1]


@ours("map:find", "item()*", "xs:anyAtomicType", "array(*)")
def _find(items: Items, key: Item) -> Item:
    maps = (item for item in _within(items, "map", "array") if family(item) == "map")
    return _array(each.get(key) for each in maps if map_key(key) in each.entries)


def _members(array: Item) -> list[Items]:
    return list(map(as_items, array.items()))


def _array(members: Iterable[Items]) -> Item:
    return make_array(map(as_value, members))


def _spliced(array: Item, position: int, removed: int, member: Items) -> Item:
    members = list(array.items())
    if not 1 <= position <= len(members) + 1 - removed:
        raise Failure("FOAY0001", f"an array of {len(members):,} has no such position")
    members[position - 1 : position - 1 + removed] = [as_value(member)]
    return make_array(members)


ours("array:put")(lambda array, position, member: _spliced(array, position, 1, member))
ours("array:insert-before")(lambda array, position, member: _spliced(array, position, 0, member))
ours("array:append")(lambda array, member: _spliced(array, len(array) + 1, 0, member))


@ours("array:flatten")
def flatten(items: Items) -> Items:
    return [item for item in _within(items, "array") if family(item) != "array"]


@ours("array:for-each-pair")
def _for_each_pair(left: Item, right: Item, function: Item) -> Item:
    pairs = zip(_members(left), _members(right), strict=False)
    return _array(call(function, pair) for pair in pairs)


ours("array:filter")(lambda array, test: _array(filter(partial(passes, test), _members(array))))
ours("array:for-each")(lambda array, action: _array(call(action, [m]) for m in _members(array)))
ours("array:fold-left")(lambda array, *rest: fold_left(_members(array), *rest))
ours("array:fold-right")(lambda array, *rest: fold_right(_members(array)[::-1], *rest))
# elementpath declares the argument as one array.
ours("array:join", "array(*)*", "array(*)")(lambda arrays: _array(chain(*map(_members, arrays))))


@ours("array:sort")
def _sort(array: Item, uri: str | None = None, key: Item = None) -> Item:
    members = sort_by(_members(array), uri, lambda each: each if key is None else call(key, [each]))
    return _array(members)

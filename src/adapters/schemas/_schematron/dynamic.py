"""The extension functions that evaluate a string as an expression, where the call stands."""

from __future__ import annotations

from infoset import ProfileError, make
from infoset.adapters.schemas._schematron import engine
from infoset.adapters.schemas._schematron.engine import CURRENT, SITE, Context, Failure, Item, Items
from infoset.adapters.schemas._schematron.exslt import SAXON
from infoset.adapters.schemas._schematron.instructions import NewElement, new_document
from infoset.adapters.schemas._schematron.scopes import Frame, Site

_DYNAMIC = "{http://exslt.org/dynamic}"
_COMMON = "http://exslt.org/common"


def _value(context: Context, text: str, item: Item, place: tuple[int, int]) -> Items:
    site: Site = context.variables[SITE][0]
    try:
        query = site.compiled(text)
    except ProfileError as error:
        raise Failure("XTDE3160", error.message) from None
    inner = query.context(Frame(site.frame.session, item, place, site.frame))
    inner.variables[CURRENT] = [site.frame.item]
    return query.expression.select(inner)


def _evaluate(context: Context, text: str) -> Items:
    if not text.strip():
        return []
    return list(_value(context, text, context.item, (context.position, context.size)))


def _map(context: Context, nodes: Items, text: str) -> Items:
    """A value that is no node comes in an element that is named for its type."""
    session = context.variables[SITE][0].frame.session
    found: list[Item] = []
    made = []
    for position, node in enumerate(nodes, 1):
        for item in _value(context, text, node, (position, len(nodes))):
            kind = engine.family(item)
            if kind == "node":
                found.append(item)
                continue
            name = kind if kind in ("number", "boolean") else "string"
            spelled = "" if item is False else session.string(item)
            element = make.element(f"exsl:{name}", spelled, namespaces={"exsl": _COMMON})
            made.append(NewElement(element, spelled))
    return engine.in_document_order([*found, *new_document(session, made).children])


def functions() -> engine.Functions:
    table: engine.Functions = {}
    reads = (*engine.FOCUS, f"${SITE}")
    for name in (f"{_DYNAMIC}evaluate", f"{SAXON}evaluate"):
        engine.define(table, name, _evaluate, "xs:string", "item()*", reads=reads)
    engine.define(table, f"{_DYNAMIC}map", _map, "node()*", "xs:string", "node()*", reads=reads)
    return table

"""xmlschema's errors in plain words: what was found, and what was expected."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xmlschema import XMLSchemaDecodeError, validators

from infoset import Attribute, Element
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE
from infoset.adapters.schemas._relaxng.wording import listed, nearest, quoted
from infoset.adapters.schemas._xsd.trees import Node

_BUILT_IN = {
    "boolean": "true, false, 1 or 0",
    "decimal": "a decimal number, such as 4.50",
    "double": "a number, such as 4.5 or 1e3",
    "float": "a number, such as 4.5 or 1e3",
    "integer": "a whole number",
    "long": "a whole number from -9223372036854775808 to 9223372036854775807",
    "int": "a whole number from -2147483648 to 2147483647",
    "short": "a whole number from -32768 to 32767",
    "byte": "a whole number from -128 to 127",
    "unsignedLong": "a whole number from 0 to 18446744073709551615",
    "unsignedInt": "a whole number from 0 to 4294967295",
    "unsignedShort": "a whole number from 0 to 65535",
    "unsignedByte": "a whole number from 0 to 255",
    "nonNegativeInteger": "a whole number from 0 up",
    "positiveInteger": "a whole number from 1 up",
    "nonPositiveInteger": "a whole number from 0 down",
    "negativeInteger": "a whole number from -1 down",
    "date": "a date, such as 2024-12-31",
    "time": "a time, such as 23:59:00",
    "dateTime": "a date and time, such as 2024-12-31T23:59:00",
    "dateTimeStamp": "a date and time with a zone, such as 2024-12-31T23:59:00Z",
    "duration": "a duration, such as P1DT2H",
    "dayTimeDuration": "a duration in days and hours, such as P1DT2H",
    "yearMonthDuration": "a duration in years and months, such as P1Y2M",
    "gYear": "a year, such as 2024",
    "gYearMonth": "a year and month, such as 2024-12",
    "gMonth": "a month, such as --12",
    "gMonthDay": "a month and day, such as --12-31",
    "gDay": "a day of the month, such as ---31",
    "hexBinary": "pairs of hexadecimal digits",
    "base64Binary": "data in Base64",
    "language": "a language code, such as en or pt-BR",
    "Name": "an XML name",
    "QName": "an XML name with at most one prefix",
    "NMTOKEN": "one word of the characters that XML names have",
    **dict.fromkeys(("NCName", "ID", "IDREF", "ENTITY"), "an XML name without a colon"),
}
_FACETS = {
    "minInclusive": "must be at least {}",
    "maxInclusive": "must be at most {}",
    "minExclusive": "must be more than {}",
    "maxExclusive": "must be less than {}",
    "totalDigits": "may have at most {} digits",
    "fractionDigits": "may have at most {} digits after the point",
    "length": "must have a length of {}",
    "minLength": "must have a length of at least {}",
    "maxLength": "must have a length of at most {}",
}
_OF_VALUE = {
    "duplicated xs:ID": "is the ID of an earlier element",
    "unmapped prefix": "has a prefix that is not declared",
    "is not the name of an unparsed": "is not the name of an unparsed entity that the DTD declares",
}
_OF_ELEMENT = {
    "can't use an abstract": "is abstract. Use one of the elements that stand for it",
    "element is not nillable": "may not have xsi:nil",
    "xsi:nil='true' but the element is not": "must be empty, since it has xsi:nil",
    "xsi:nil='true' but the element has": "may not be nil, since it has a fixed value",
}
_SAID_ELSEWHERE = ("character data between", "xsi:nil attribute must")
_QUOTED = re.compile(r"""(['"])(.*)\1""")

Said = tuple[Element | Attribute, str, str]
"""The item at fault, the message, and the topic on which the item needs only one finding."""


class Expected(NamedTuple):
    particles: list[Any]
    may_end: bool


def _named(item: Element | Attribute) -> str:
    name = abridged(item.qualified_name)
    if isinstance(item, Element):
        return f"the element {name}"
    return f"the attribute {name} of {abridged(item.owner_element.qualified_name)}"


def _listed(choices: Iterable[str]) -> str:
    return listed(dict.fromkeys(choices))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _spelled(name: str, element: Element, *, is_attribute: bool = False) -> str:
    """An expanded name, as one would type it at `element`."""
    uri, _, local = name.removeprefix("{").rpartition("}")
    if uri == ("" if is_attribute else element.namespaces.get("", "")):
        return abridged(local)
    prefix = next((p for p, bound in element.namespaces.items() if p and bound == uri), None)
    return abridged(f"{prefix}:{local}" if prefix else f"{{{uri}}}{local}", 160)


def _suggestion(item: Element | Attribute, names: Sequence[str]) -> str:
    """A sentence on the name that may have been meant, or nothing."""
    if item.expanded_name in names:
        return ""
    for name in names:
        if _local(name) == item.local_name:
            uri = name.removeprefix("{").rpartition("}")[0]
            wanted, found = (
                f"the namespace {abridged(each, 120)}" if each else "no namespace"
                for each in (uri, item.namespace_name)
            )
            return f" It is in {found}, and must be in {wanted}."
    by_local = {_local(name): name for name in names}
    if near := nearest(item.local_name, by_local):
        is_attribute = isinstance(item, Attribute)
        element = item.owner_element if isinstance(item, Attribute) else item
        return f" Did you mean {_spelled(by_local[near], element, is_attribute=is_attribute)}?"
    return ""


def _global_elements(schema: Any) -> list[str]:
    declared = schema.maps.elements.items()
    return [name for name, each in declared if each.schema.meta_schema and not each.abstract]


def about_root(root: Element, schema: Any) -> str:
    names = _global_elements(schema)
    hint = _suggestion(root, names)
    if names and not hint:
        hint = f" Expected {_listed(_spelled(name, root) for name in names)}."
    return f"the schema does not declare {_named(root)} as a root.{hint}"


def expected_at(group: Any, parent: Node, index: int) -> Expected:
    """What the content model takes after `index` children. Its errors name only what it needs."""
    model = group.get_model_visitor()
    for child in parent[:index]:
        while model.element is not None:
            fits = model.match_element(child.tag) is not None
            list(model.advance(fits))
            if fits:
                break
    particles = []
    while model.element is not None:
        if model.element.max_occurs != 0:
            particles.append(model.element)
        if list(model.advance(False)):
            return Expected(particles, False)
    return Expected(particles, True)


def _names(particles: Iterable[Any]) -> list[str]:
    elements = (each for each in particles if isinstance(each, validators.XsdElement))
    return [e.name for head in elements for e in (head, *head.iter_substitutes()) if not e.abstract]


def _wildcard(particle: Any) -> str:
    namespaces = sorted(particle.namespace)
    if not namespaces or "##other" in namespaces:
        return "an element of another namespace"
    if "##any" in namespaces:
        return "any element"
    return f"an element in {_listed(abridged(each, 120) or 'no namespace' for each in namespaces)}"


def about_children(parent: Element, item: Element, group: Any, expected: Expected | None) -> str:
    """`item` is a child that is out of place, or the parent if a child is missing at its end."""
    holder = abridged(parent.qualified_name)
    particles = () if expected is None else expected.particles
    names = _names(particles)
    choices = [
        _spelled(name, item) for name in names if item is parent or name != item.expanded_name
    ]
    choices += (_wildcard(each) for each in particles if isinstance(each, validators.XsdAnyElement))
    if item is parent:
        remedy = f" Expected {_listed(choices)}." if choices else ""
        return f"{_named(parent)} is not complete.{remedy}"
    anywhere = _names(group.iter_elements())
    if expected is not None and expected.may_end:
        choices.append(f"the end of {holder}")
    remedy = f" Expected {_listed(choices)}." if choices else ""
    if item.expanded_name in anywhere:
        return f"{_named(item)} is not allowed at this place in {holder}.{remedy}"
    hint = _suggestion(item, names) or _suggestion(item, anywhere)
    return f"{_named(item)} is not allowed in {holder}.{hint or remedy}"


def about_text(element: Element, text: str) -> str:
    return f"the text {quoted(text.strip(WHITESPACE))} is not allowed in {_named(element)}."


def _value(item: Element | Attribute) -> str:
    return item.normalized_value if isinstance(item, Attribute) else item.text


def about_value(item: Element | Attribute, complaint: str) -> str:
    end = "" if complaint.endswith('"?') else "."
    return f"the value {quoted(_value(item))} of {_named(item)} {complaint}{end}"


def about_reference(item: Element | Attribute, name: str) -> str:
    return f"{_named(item)} refers to {quoted(name)}, but no element has that ID."


def about_key_reference(element: Element, constraint: Any, fields: Sequence[Any]) -> str:
    # xmlschema pairs a boolean or a float with its class, to tell it from an integer.
    values = (f[0] if isinstance(f, tuple) and isinstance(f[-1], type) else f for f in fields)
    return (
        f"{_named(element)} refers to {', '.join(quoted(str(each)) for each in values)}, "
        f"which is not a value of the key {abridged(constraint.refer.local_name)}."
    )


def _described(kind: Any) -> list[str]:
    """What a simple type takes, as alternatives."""
    while True:
        if isinstance(kind, validators.XsdUnion):
            return [each for member in kind.member_types for each in _described(member)]
        if isinstance(kind, validators.XsdList):
            return [f"a list in which each is {_listed(_described(kind.item_type))}"]
        if isinstance(kind, validators.XsdAtomicBuiltin) or kind.base_type is None:
            return [_BUILT_IN.get(kind.local_name, f"of the type {kind.local_name}")]
        for facet in getattr(kind, "facets", {}).values():
            if isinstance(facet, validators.XsdEnumerationFacets):
                return [quoted(each.get("value", "")) for each in facet]
        kind = kind.base_type


def _broken_facet(facet: Any, error: Any, text: str) -> str:
    if isinstance(facet.parent, validators.XsdAtomicBuiltin):
        return f"is not {_described(facet.parent)[0]}"
    if isinstance(facet, validators.XsdEnumerationFacets):
        values = [each.get("value", "") for each in facet]
        near = nearest(text, values)
        hint = f". Did you mean {quoted(near)}?" if near else ""
        return f"must be {_listed(map(quoted, values))}{hint}"
    if isinstance(facet, validators.XsdPatternFacets):
        return f"does not match the pattern {_listed(abridged(p, 200) for p in facet.regexps)}"
    if isinstance(facet, validators.XsdAssertionFacet):
        return f"fails the assertion {abridged(facet.path, 200)}"
    name = _local(facet.elem.tag)
    if name == "explicitTimezone":
        return f"{'must' if facet.value == 'required' else 'may not'} have a time zone"
    if name not in _FACETS:
        return f"is wrong: {abridged(str(error.reason), 200)}"
    complaint = _FACETS[name].format(abridged(facet.elem.get("value", "").strip()))
    if name.lower().endswith("length") and hasattr(error.obj, "__len__"):
        return f"{complaint}, not {len(error.obj):,}"
    return complaint


def _value_complaint(error: Any, reason: str, item: Element | Attribute) -> str | None:
    source = error.validator
    if isinstance(source, validators.XsdFacet):
        return _broken_facet(source, error, _value(item))
    if getattr(source, "fixed", None) is not None and "fixed value" in reason:
        return None if "xsi:nil" in reason else f"must be {quoted(source.fixed)}"
    for opening, complaint in _OF_VALUE.items():
        if reason.startswith(opening):
            return complaint
    if isinstance(error, XMLSchemaDecodeError):
        return f"is not {_listed(_described(source))}"
    if function := getattr(source, "__name__", "").removesuffix("_validator"):
        # A function that checks a built-in type bears its name. That for byte names int instead.
        name = "byte" if "< 128" in reason else function.replace("_", "")
        name = name.replace("tiveint", "tiveinteger")
        known = {key.lower(): text for key, text in _BUILT_IN.items()}
        return f"is not {known[name]}" if name in known else "is not allowed"
    return None


def _about_attributes(group: Any, reason: str, element: Element) -> Said | None:
    found = _QUOTED.search(reason)
    if found is None:
        return None
    if reason.startswith("missing required"):
        name = _spelled(found[2], element, is_attribute=True)
        return element, f"{_named(element)} lacks the attribute {name}.", ""
    attribute = next((a for a in element.attributes if repr(a.expanded_name) == found[0]), None)
    return None if attribute is None else _not_allowed(attribute, group)


def _not_allowed(attribute: Attribute, group: Any) -> Said:
    element = attribute.owner_element
    absent = [name for name in group if name and element.attribute(name) is None]
    message = (
        f"the attribute {abridged(attribute.qualified_name)} is not allowed on "
        f"{abridged(element.qualified_name)}.{_suggestion(attribute, absent)}"
    )
    return attribute, message, "place"


def about_error(error: Any, item: Element | Attribute, schema: Any) -> Said | None:
    """What to say of an error that is not about the order of children, if anything."""
    source, reason = error.validator, str(error.reason or error.message)
    if reason.startswith(_SAID_ELSEWHERE):
        return None
    if reason.endswith("content is empty"):
        return item, f"{_named(item)} must be empty, without even white space.", "text"
    if reason.startswith("a simple content element"):
        return item, f"{_named(item)} may hold only text, and no elements.", "value"
    if (complaint := _value_complaint(error, reason, item)) is not None:
        words = _value(item).split()
        if len(words) > 1 and isinstance(error.obj, str) and error.obj in words:
            complaint = f"holds {quoted(error.obj)}, which {complaint}"
        return item, about_value(item, complaint), "value"
    is_of_attributes = isinstance(source, validators.XsdAttributeGroup)
    if is_of_attributes and isinstance(item, Element):
        if said := _about_attributes(source, reason, item):
            return said
    elif isinstance(source, validators.XsdAnyAttribute | validators.XsdAnyElement):
        if isinstance(item, Attribute) and "not allowed" in reason:
            group = source.parent
            return _not_allowed(item, group if isinstance(group, Iterable) else ())
        hint = _suggestion(item, _global_elements(schema)) if isinstance(item, Element) else ""
        return item, f"the schema has no declaration for {_named(item)}.{hint}", "place"
    elif isinstance(source, validators.XsdAssert):
        cause = "" if reason.endswith("is false") else f": {abridged(reason, 200)}"
        return item, f"{_named(item)} fails the assertion {abridged(source.path, 200)}{cause}.", ""
    return item, f"{_named(item)} {_element_complaint(reason)}.", ""


def _element_complaint(reason: str) -> str:
    for opening, complaint in _OF_ELEMENT.items():
        if reason.startswith(opening):
            return complaint
    if found := re.fullmatch(r"duplicated value \((.*?),?\) for \w+\(name='(.*?)'.*", reason):
        values = re.sub(r"\w+\(('[^']*')\)", r"\1", found[1])
        return f"repeats the value {abridged(values, 200)}, which {found[2]} requires to be unique"
    if found := re.match(r"missing key field '(.*?)' for", reason):
        return f"lacks {abridged(found[1])}, which a key requires"
    if reason.endswith("is abstract"):
        return "has an abstract type. Choose one that is derived from it with xsi:type"
    if "is blocked" in reason:
        return "has a type or a substitute that the schema blocks"
    return f"is not valid: {abridged(reason, 500).rstrip('.')}"

"""Every property of every item as plain values, made without the library's own comparison."""

import infoset


def items_of(document):
    found = [document, *(document.notations or ()), *document.unparsed_entities]
    stack = list(reversed(document.children))
    while stack:
        item = stack.pop()
        found.append(item)
        if isinstance(item, infoset.Element):
            found += item.namespace_attributes + item.attributes
        stack += reversed(getattr(item, "children", ()))
    return found


def snapshot(document):
    items = items_of(document)
    numbers = {item: number for number, item in enumerate(items)}

    def plain(value):
        if isinstance(value, tuple):
            return [plain(each) for each in value]
        if isinstance(value, infoset.Namespace):
            return value.prefix, value.namespace_name
        if isinstance(value, infoset.Notation):
            return "notation", value.name
        return ("item", numbers[value]) if value in numbers else value

    return [
        {"kind": type(item).__name__, "location": getattr(item, "location", None)}
        | {name: plain(getattr(item, name)) for name in infoset.properties_of(item)}
        for item in items
    ] + [document.diagnostics]

"""Shared by the tests of `Edit`."""

import io

import infoset
from infoset import Edit, make


def opened(data, *arguments, **options):
    return Edit.open(
        io.BytesIO(data.encode() if isinstance(data, str) else data), *arguments, **options
    )


def named(edit, name):
    return next(edit.document.descendants(f"{{*}}{name}"))


def edited(text, change):
    """The text after `change`. The same change to the tree alone must give what that text says."""
    edit, of_tree = opened(text), Edit(infoset.parse_string(text))
    for each in (edit, of_tree):
        change(each, lambda name, each=each: named(each, name))
    data = edit.to_bytes()
    assert infoset.compare(infoset.parse_string(data), of_tree.result()) == ()
    return data.decode()


def change_everything(edit, random):
    """Make a few random changes that every document allows, and pass over those that conflict."""
    elements = list(edit.document.descendants())
    children = [child for element in elements for child in element.children]
    new = make.element("new", {"k": "'\"\n"}, make.element("b", "]]>\n\r"), make.comment("c"))
    for _ in range(random.randint(1, 4)):
        element = random.choice(elements)
        child = random.choice(children or [None])
        content = random.choice([new, "]]", ">\n", make.instruction("n", "x"), element])
        attribute = random.choice([*element.attributes, *element.namespace_attributes, None])
        name = random.choice(["k", "id", "xml:base", "xml:id", "{urn:p}k", "{urn:new}k", "xmlns:z"])
        method, *arguments = random.choice(
            [
                (edit.set_text, element, random.choice(["", "x<", " \n"])),
                (edit.set_attribute, element, name, random.choice(["d/", "urn:x", "'\"<\t"])),
                (edit.rename, element, random.choice(["b", "c", "{urn:p}a", "{urn:new}a", "{}b"])),
                (edit.append, element, content),
                (edit.insert_before, child, content),
                (edit.insert_after, child, content),
                (edit.replace, child, content),
                (edit.remove, child),
                (edit.remove, attribute),
            ]
        )
        try:
            if arguments[0] is not None:
                method(*arguments)
        except (infoset.EditError, infoset.WriteError):
            continue

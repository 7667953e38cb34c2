"""A valid DocBook 5 book of any size. Each block starts a line."""

import random

WORDS = ("the", "oven", "must", "be", "hot", "before", "any", "bread", "goes", "in", "and", "stay")
INLINES = (
    *("emphasis", "literal", "filename", "command", "replaceable", "option", "varname", "quote"),
    *("function", "classname", "envar", "application", "acronym", "code", "userinput", "phrase"),
)


def book(size, seed=0):
    """At least `size` characters of it."""
    chance, ids = random.Random(seed), []

    def words(most=12):
        return " ".join(chance.choices(WORDS, k=chance.randint(1, most)))

    def prose():
        name, target = chance.choice(INLINES), chance.choice(ids)
        inline = chance.choice(
            [
                *[f"<{name}>{words(2)}</{name}>"] * 4,
                f'<xref linkend="{target}"/>',
                f'<link xl:href="https://example.org/{target}">{words(3)}</link>',
                f"<indexterm><primary>{words(2)}</primary></indexterm>",
            ]
        )
        return f"{words()} {inline} {words()}."

    def para():
        return [f"<para>{' '.join(prose() for _ in range(chance.randint(1, 3)))}</para>"]

    def within(tag, *parts):
        return [f"<{tag}>", *(line for part in parts for line in part), f"</{tag.split()[0]}>"]

    def title():
        return [f"<title>{words(4)}</title>"]

    def several(make):
        return [line for _ in range(chance.randint(1, 4)) for line in make()]

    def item():
        return within("listitem", para())

    def entry():
        return within("varlistentry", [f"<term>{words(2)}</term>"], item())

    def row():
        return within("row", [f'<entry align="left">{words(3)}</entry>'] * 2)

    def table():
        group = within('tgroup cols="2"', within("thead", row()), within("tbody", several(row)))
        return within('table frame="all"', title(), group)

    def figure():
        image = within("imageobject", [f'<imagedata fileref="{chance.choice(ids)}.png"/>'])
        return within("figure", title(), within("mediaobject", image))

    blocks = (
        *[para] * 6,
        table,
        figure,
        lambda: within('itemizedlist spacing="compact"', several(item)),
        lambda: within('orderedlist numeration="arabic"', several(item)),
        lambda: within("variablelist", several(entry)),
        lambda: within("note", title(), para()),
        lambda: [f'<programlisting language="python">{words()}</programlisting>'],
    )

    def division(name, depth):
        ids.append(f"part{len(ids)}")
        start = f'{name} xml:id="{ids[-1]}"'
        body = several(lambda: chance.choice(blocks)())
        inner = several(lambda: division("section", depth - 1)) if depth else []
        return within(start, title(), body, inner)

    chapters, length = [], 0
    while length < size:
        chapters.append(division("chapter", 2))
        length += sum(len(line) + 1 for line in chapters[-1])
    root = 'book xmlns="http://docbook.org/ns/docbook" xmlns:xl="http://www.w3.org/1999/xlink"'
    return "\n".join(within(f'{root} version="5.0"', title(), *chapters))

"""Small documents that would take endless time or memory, with the limit that stops each."""


def laughs(depth=10, leaf="lol"):
    levels = (f'<!ENTITY l{n + 1} "{f"&l{n};" * 10}">' for n in range(depth))
    return f'<!ENTITY l0 "{leaf}">{"".join(levels)}'


def parameter_laughs(leaf):
    levels = (f'<!ENTITY % l{n + 1} "{f"&#37;l{n};" * 10}">' for n in range(10))
    return f'<!ENTITY % l0 "{leaf}">{"".join(levels)}%l10;'


def chain(sign="", reference="&"):
    links = (f'<!ENTITY {sign} c{n + 1} "{reference}c{n};">' for n in range(5_000))
    return f'<!ENTITY {sign} c0 "">{"".join(links)}'


def document(subset, content="<a/>"):
    return f"<!DOCTYPE a [{subset}]>{content}"


BIG = f'<!ENTITY big "{"x" * 100_000}">'
DEFAULTS = "<!ATTLIST b " + " ".join(f'k{n} CDATA "v"' for n in range(3_000)) + ">"
AMPLIFICATION = "max_amplification"

BOMBS = {
    "entities in content": (AMPLIFICATION, document(laughs(), "<a>&l10;</a>")),
    "empty entities": (AMPLIFICATION, document(laughs(leaf=""), "<a>&l10;</a>")),
    "entities of elements": (AMPLIFICATION, document(laughs(leaf="<b/>" * 50), "<a>&l10;</a>")),
    "entities in an attribute": (AMPLIFICATION, document(laughs(), '<a k="&l10;"/>')),
    "entities in a default": (AMPLIFICATION, document(laughs() + '<!ATTLIST a k CDATA "&l10;">')),
    "parameter entities": (AMPLIFICATION, document(parameter_laughs("<!-- -->"))),
    "parameter entities of declarations": (
        AMPLIFICATION,
        document(parameter_laughs("<!ELEMENT a (b|c)>" * 50)),
    ),
    "one large entity in content": (AMPLIFICATION, document(BIG, f"<a>{'&big;' * 100_000}</a>")),
    "one large entity in a value": (AMPLIFICATION, document(BIG, f"<a k='{'&big;' * 100_000}'/>")),
    "defaults": (AMPLIFICATION, document(DEFAULTS, f"<a>{'<b/>' * 100_000}</a>")),
    "a chain in content": ("max_entity_depth", document(chain(), "<a>&c5000;</a>")),
    "a chain in a value": ("max_entity_depth", document(chain(), "<a k='&c5000;'/>")),
    "a chain in the DTD": ("max_entity_depth", document(chain("%", "&#37;") + "%c5000;")),
    "a content model": (
        "max_content_model_depth",
        document(f"<!ELEMENT a {'(' * 50_000}b{')' * 50_000}>"),
    ),
    "open tags": ("max_depth", "<a>" * 2_000_000),
}


def parameter_values(leaf, depth):
    """Only an external entity may refer to parameter entities within a declaration."""
    levels = (f'<!ENTITY % l{n + 1} "{f"%l{n};" * 10}">' for n in range(depth))
    return f'<!ENTITY % l0 "{leaf}">{"".join(levels)}'


EXTERNAL_BOMBS = {
    "values": parameter_values("lol", 10),
    "content models": parameter_values("a,", 3) + "<!ELEMENT a (%l3;a)>" * 500,
    "attribute lists": parameter_values(" k ID #IMPLIED", 3) + "<!ATTLIST a %l3;>" * 500,
}

"""Hypothesis strategies for documents with DTDs, entities and namespaces."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


ELEMENTS = ["a", "b", "c", "é", "p:a", "q:b", "x.y-z"]
ATTRIBUTES = ["id", "ref", "k", "é", "p:k", "xml:id", "xml:lang", "xml:base", "xml:space"]
DECLARATIONS = {
    "xmlns": ["", "urn:d", "urn:p"],
    "xmlns:p": ["urn:p", "urn:other"],
    "xmlns:q": ["urn:p", "http://example.org/q#"],
}
TYPES = ["CDATA", "ID", "IDREF", "IDREFS", "NMTOKEN", "NMTOKENS", "ENTITY", "(x|y)", "NOTATION (n)"]
MODELS = ["EMPTY", "ANY", "(#PCDATA)", "(#PCDATA|a|b)*", "(a|b|c)*", "(a,(b|c)+)?"]
CHARACTERS = [
    *["x", "y", "n", "pic", " ", "  ", "\n", "\t", "\r\n", "é", "日本", "\U0001f35e", "\x85"],
    *["`", ":", "xmlns", "\ua66e1", "d/", "]", "&gt;", "&lt;", "&amp;", "&quot;", "'"],
    *["&#10;", "&#13;", "&#9;", "&#32;", "&#x60;", "&#xA66E;", "&#233;"],
]
OPAQUE = ["x", " ", "\n", "<a>", "&e;", "&", "`", "é", ":", "&#xA66E;", "]x", "?x", "-x"]
DAMAGE = [
    *"<>&;\"'=/!?[]%#:- \x00\x0b",
    *["<!--", "-->", "<![CDATA[", "]]>", "<?", "?>", "</a>", "<a>", "&e;", "&#0;", "%p;", "\ufffe"],
]


def joined(parts, most=4):
    return st.lists(st.sampled_from(parts), max_size=most).map("".join)


@st.composite
def _subset(draw):
    """An internal subset, the entities for attribute values, and those for content."""
    lines = ['<!NOTATION n SYSTEM "viewer">', '<!ENTITY pic SYSTEM "p.png" NDATA n>']
    plain, marked = [], []
    for name in draw(st.lists(st.sampled_from(["e", "f", "g"]), unique=True)):
        lines.append(f'<!ENTITY {name} "{draw(joined(CHARACTERS + plain))}">')
        plain.append(f"&{name};")
    if draw(st.booleans()):
        inner = draw(joined([*CHARACTERS, *plain, "<b k='1'/>", "<!--c-->", "<?n i?>"]))
        lines.append(f'<!ENTITY m "<c>{inner}</c>">')
        marked.append("&m;")
    for name in draw(st.lists(st.sampled_from(ELEMENTS), max_size=3)):
        lines.append(f"<!ELEMENT {name} {draw(st.sampled_from(MODELS))}>")
    for name in draw(st.lists(st.sampled_from(ELEMENTS), max_size=4)):
        default = draw(st.just("#IMPLIED") | joined(CHARACTERS + plain).map('"{}"'.format))
        attribute, kind = draw(st.sampled_from(ATTRIBUTES)), draw(st.sampled_from(TYPES))
        lines.append(f"<!ATTLIST {name} {attribute} {kind} {default}>")
    extras = [
        '<!ATTLIST b xmlns CDATA "urn:default">',
        "<!ENTITY % p '<!ATTLIST c z CDATA \"1\">'>%p;",
        "<?n in the DTD?>",
        "<!-- ]> -->",
    ]
    lines += draw(st.lists(st.sampled_from(extras), unique=True))
    return "\n".join(lines), plain, marked


def _misc():
    return joined(OPAQUE).map("<!--{}-->".format) | joined(OPAQUE).map("<?n {}?>".format)


@st.composite
def _element(draw, plain, marked, depth, forced=()):
    name = draw(st.sampled_from(ELEMENTS))
    attributes = {
        key: draw(joined(CHARACTERS + plain, 3))
        for key in draw(st.lists(st.sampled_from(ATTRIBUTES), unique=True, max_size=3))
    }
    for key in [*forced, *draw(st.lists(st.sampled_from(list(DECLARATIONS)), max_size=1))]:
        attributes[key] = draw(st.sampled_from(DECLARATIONS[key]))
    tag = name + "".join(f' {key}="{value}"' for key, value in attributes.items())
    child = joined(CHARACTERS + plain + marked) | _misc()
    child |= joined(OPAQUE).map("<![CDATA[{}]]>".format)
    if depth:
        child = _element(plain, marked, depth - 1) | child
    content = "".join(draw(st.lists(child, max_size=5)))
    return f"<{tag}>{content}</{name}>" if content else f"<{tag}/>"


def records():
    """Elements that need no DTD, and may use the prefixes p and q."""
    return _element([], [], 2)


@st.composite
def documents(draw, unread=False):
    """The text of a namespace well-formed XML 1.0 document.

    With `unread`, it may name external declarations and entities, which do not exist.
    """
    prolog = draw(st.sampled_from(["", '<?xml version="1.0"?>\n']))
    prolog += "".join(draw(st.lists(_misc(), max_size=1)))
    plain, marked = [], []
    if draw(st.integers(0, 3)):
        subset, plain, marked = draw(_subset())
        external = ""
        if unread and draw(st.booleans()):
            external = ' SYSTEM "absent.dtd"'
            subset += '<!ENTITY ext SYSTEM "absent.xml">'
            plain, marked = [*plain, "&unread;"], [*marked, "&ext;"]
        prolog += f"<!DOCTYPE a{external} [{subset}]>\n"
    root = draw(_element(plain, marked, 3, forced=("xmlns:p", "xmlns:q")))
    return prolog + root + "".join(draw(st.lists(_misc(), max_size=1)))


@st.composite
def damaged_documents(draw):
    """The bytes of a document with a few parts cut, doubled or replaced."""
    data = draw(documents(unread=True)).encode()
    for _ in range(draw(st.integers(1, 2))):
        start = len(data) - draw(st.integers(0, len(data)))
        end = start + draw(st.integers(0, 6))
        patches = [b"", b"\xff", data[start:end] * 2, *(each.encode() for each in DAMAGE)]
        data = data[:start] + draw(st.sampled_from(patches)) + data[end:]
    return data

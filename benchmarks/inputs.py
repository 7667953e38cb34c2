"""Generated documents of several kinds. The same seed always gives the same bytes."""

import random
from html.entities import name2codepoint

WORDS = "the of a river stone light under between morning quiet harbour letter north window".split()  # noqa: SIM905
NAMES = ["M&uuml;ller", "Jos&eacute; Pe&ntilde;a", "Smith", "&Aring;berg", "Fran&ccedil;ois", "Li"]

MESSAGES = {
    "SOAP": b"""<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://www.w3.org/2003/05/soap-envelope" xmlns:m="urn:example:stock">
  <soap:Header><m:Token>a81f</m:Token></soap:Header>
  <soap:Body>
    <m:GetPrice currency="EUR"><m:Item>Apples</m:Item><m:Count>12</m:Count></m:GetPrice>
  </soap:Body>
</soap:Envelope>""",
    "XMPP": (
        "<message xmlns='jabber:client' from='åsa@example.org/desk' to='li@example.net' "
        "type='chat' id='m17'><body>Shall we meet at ten &amp; walk to the harbour?</body>"
        "<thread>e0ffe42b</thread><active xmlns='http://jabber.org/protocol/chatstates'/>"
        "<request xmlns='urn:xmpp:receipts'/></message>"
    ).encode(),
    "XML-RPC": b"""<?xml version="1.0"?>\r
<methodCall><methodName>weather.forecast</methodName>\r
<params><param><value><string>Helsinki</string></value></param>\r
<param><value><int>5</int></value></param>\r
<param><value><boolean>1</boolean></value></param></params></methodCall>""",
}


def _sentence(chance, size):
    return " ".join(chance.choices(WORDS, k=size))


def record(number):
    """About 150 bytes."""
    return (
        f'<item id="i{number}" kind="k{number % 7}"><name>Item number {number}</name>'
        f"<price>{number % 997}.50</price><stock>{number % 31}</stock>"
        "<note>In the warehouse</note></item>\n"
    )


def records(count):
    return f"<catalogue>\n{''.join(map(record, range(count)))}</catalogue>".encode()


def prose(paragraphs):
    """Mixed content in a default namespace, with comments, CDATA sections and CR LF."""
    chance = random.Random(1)
    body = "".join(
        f'<para role="r{n % 3}">{_sentence(chance, 30)} <emphasis>{_sentence(chance, 3)}'
        f"</emphasis> &amp; {_sentence(chance, 20)}, “{_sentence(chance, 4)}”.</para>\r\n"
        + (f"<!-- {_sentence(chance, 6)} --><code><![CDATA[a < b]]></code>\r\n" * (n % 10 == 0))
        for n in range(paragraphs)
    )
    return f'<book xmlns="http://docbook.org/ns/docbook">\r\n{body}</book>'.encode()


def entity_declarations():
    """The 248 character entities of HTML 4."""
    special = ("lt", "gt", "amp", "quot")
    pairs = (pair for pair in name2codepoint.items() if pair[0] not in special)
    return "".join(f'<!ENTITY {name} "&#{code};">\n' for name, code in pairs)


def bibliography(count, doctype='<!DOCTYPE dblp SYSTEM "dblp.dtd">'):
    """Like DBLP: in ISO 8859-1, with entities in its names."""
    chance = random.Random(2)
    body = "".join(
        f'<article mdate="2020-01-{n % 28 + 1:02}" key="journals/j/{n}">'
        + "".join(f"<author>{name}</author>" for name in chance.sample(NAMES, 3))
        + f"<title>{_sentence(chance, 8)}.</title><year>{1980 + n % 40}</year></article>\n"
        for n in range(count)
    )
    return f'<?xml version="1.0" encoding="ISO-8859-1"?>{doctype}<dblp>\n{body}</dblp>'.encode()


def formulas(count):
    """Entities close together, in text and in values, from an internal subset."""
    chance = random.Random(3)
    symbols = [f"&{name};" for name in ("alpha", "beta", "sum", "le", "infin", "rarr", "times")]
    body = "".join(
        f'<f label="{chance.choice(symbols)} {n}">{" x ".join(chance.choices(symbols, k=6))}</f>\n'
        for n in range(count)
    )
    return f"<!DOCTYPE list [{entity_declarations()}]><list>{body}</list>".encode()


def manual(count):
    """Entities that hold markup, beside character entities."""
    chance = random.Random(4)
    subset = '<!ENTITY product "<name>Harbour&trade;</name>">' + entity_declarations()
    body = "".join(
        f"<step>{_sentence(chance, 9)} &product; &mdash; {_sentence(chance, 9)}&hellip;</step>\n"
        for _ in range(count)
    )
    return f"<!DOCTYPE manual [{subset}]><manual>{body}</manual>".encode()

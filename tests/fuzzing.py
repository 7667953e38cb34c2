"""Fuzzing with atheris: python -m tests.fuzzing compiled|decoder|dtd|content [libFuzzer flags]

`make fuzz` builds the extension with AddressSanitizer for it. It is not part of the test run.
Each finding becomes a test beside the code at fault.
"""

import functools
import sys
import tempfile
from pathlib import Path

import atheris

# For the compiled reader, clang's own coverage is the guide, and that of Python would only slow it.
with atheris.instrument_imports(include=["nothing" if "compiled" in sys.argv else "infoset"]):
    import infoset
    from infoset._operations import parsing, streaming  # noqa: F401

from tests import twins
from tests.documents import DAMAGE
from tests.snapshots import snapshot

LIMITS = infoset.Limits(amplification_allowance=200_000)
CONTENT = b'<a xmlns:p="u:p" k="&e; x" p:k="1"> <b xml:id="i">&e;&x;</b><?n i?><![CDATA[&]]></a>'
DTD = (
    b'<!ENTITY % p "(b|c)*"><!ELEMENT a %p;><![INCLUDE[<!ATTLIST a k IDREFS "&#32;" n NOTATION (n)'
    b' #IMPLIED>]]><![IGNORE[<![]]>]]><!NOTATION n PUBLIC "p"><!ENTITY u SYSTEM "u" NDATA n>'
    b'<!ENTITY e "t&#38;#60;%p;"><!ENTITY x SYSTEM "x"><!ENTITY % m SYSTEM "m">%m;<?i?><!--c-->'
)
LABELS = ["UTF-8", "UTF-16", "UTF-16BE", "UTF-32", "Shift_JIS", "ISO-2022-JP", "UTF-7", "IBM037"]
SEEDS = {
    "decoder": [f'<?xml version="1.1" encoding="{x}"?>\r\n<a>\xa7</a>'.encode(x) for x in LABELS],
    "dtd": [DTD, b'<!ENTITY % p "<!ELEMENT a ANY>">%p;<!ENTITY e "v"><!ATTLIST b d CDATA "&e;">'],
    "content": [CONTENT, *(f"<a>{each}</a>".encode() for each in DAMAGE)],
}
SEEDS["compiled"] = [
    settings + each
    for settings in (b"\0\0", b"\1\0", b"\1\5", b"\2\0", b"\7\0")
    for each in (
        *SEEDS["content"][:1],
        '<a k="&#x1F35E;&t;\n">&m;&m;<b> &#32;é&t;</b>&x;&x;<e>&t;<![CDATA[ ]]></e></a>'.encode(),
        '<p:b xmlns:p="é" xmlns=""><b k=\' 1  2\'>日本&lt;]]</b ><!---->🍞</p:b>'.encode(),
        b"<a><b xml:base='d/' k='v'><b xml:base='e/'/></b>&m;<b>" + b"text " * 30 + b"</b></a>",
    )
]
PROLOGS = [
    b"",
    b'<!DOCTYPE a SYSTEM "d" [<!ENTITY t "t&#233;"><!ENTITY m "<b k=\'&t;\'>&t;<?i?></b>">'
    b'<!ELEMENT e EMPTY><!ATTLIST b k NMTOKENS "z" xmlns:q CDATA "u:q">]>',
    b'<?xml version="1.1" standalone="yes"?><!DOCTYPE a [<!ATTLIST b k ID #IMPLIED>]>',
    b"\xef\xbb\xbf<?xml version='1.0'?>\r\n",
]


def outcome(data, builder="builtin", profile=infoset.EXTERNAL_DECLARATIONS, **contents):
    options = {"builder": builder, "resolver": twins.Serving(contents), "limits": LIMITS}
    try:
        return snapshot(infoset.parse_string(data, profile, **options))
    except infoset.InfosetError as error:
        kind, message = type(error), str(error)
    assert message.isprintable()
    return kind, message


in_python = functools.cache(twins.InPython)


def compiled(data):
    """The first two bytes choose a prolog, a profile, a budget and the size of the chunks."""
    choice, size = data[:2].ljust(2)
    arguments = PROLOGS[choice & 3] + data[2:], "id" if choice & 4 else "external-declarations"
    options = {"chunk_size": size % 32 or 4096, "amplification_allowance": 200_000}
    if choice & 3:
        options["files"] = {"d": DTD, "x": data[5:-4]}
    if choice & 8:
        options |= {"max_amplification": 0, "amplification_allowance": 30 * size, "max_depth": 4}
    assert infoset.COMPILED
    assert twins.outcome(*arguments, **options) == in_python()(*arguments, **options)


def decoder(data):
    outcome(data)
    outcome(b'<!DOCTYPE a [<!ENTITY x SYSTEM "x">]><a>&x;</a>', x=data)


def dtd(data):
    outcome(b"<!DOCTYPE a [" + data + b"]>" + CONTENT, profile=infoset.ID)
    document = b'<!DOCTYPE a SYSTEM "d">' + CONTENT
    assert outcome(document, d=data, m=data[-9:]) == outcome(document, d=data, m=data[-9:])


def content(data):
    for prolog in (b"", b'<!DOCTYPE a SYSTEM "d">'):
        expected = outcome(prolog + data, d=DTD, x=data[3:-4])
        for builder in ("expat", "lxml"):
            found = outcome(prolog + data, builder, d=DTD, x=data[3:-4])
            assert found == expected or found[0] is infoset.BuilderError, (builder, found, expected)


if __name__ == "__main__":
    part = sys.argv.pop(1)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS[part]):
            Path(corpus, str(number)).write_bytes(seed)
        target = {"compiled": compiled, "decoder": decoder, "dtd": dtd, "content": content}[part]
        atheris.Setup([*sys.argv, "-max_len=600", corpus], target)
        atheris.Fuzz()

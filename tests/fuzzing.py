"""Fuzzing with atheris: python -m tests.fuzzing decoder|dtd|content [libFuzzer flags]

It is not part of the test run. Each finding becomes a test beside the code at fault.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["infoset"]):
    import infoset
    from infoset._operations import parsing, streaming  # noqa: F401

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


class Serving(infoset.Resolver):
    """Answers from memory, so that fuzzing opens nothing."""

    def __init__(self, **contents):
        self.contents = contents

    def open(self, request):
        name = request.reference
        return infoset.Resource(f"urn:x:{name}", self.contents.get(name, b""))


def outcome(data, builder="builtin", profile=infoset.EXTERNAL_DECLARATIONS, **contents):
    options = {"builder": builder, "resolver": Serving(**contents), "limits": LIMITS}
    try:
        return snapshot(infoset.parse_string(data, profile, **options))
    except infoset.InfosetError as error:
        kind, message = type(error), str(error)
    assert message.isprintable()
    return kind, message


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
        for builder in ("auto", "lxml"):
            found = outcome(prolog + data, builder, d=DTD, x=data[3:-4])
            assert found == expected or "XML 1.1" in str(found[1]), (builder, found, expected)


if __name__ == "__main__":
    part = sys.argv.pop(1)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS[part]):
            Path(corpus, str(number)).write_bytes(seed)
        target = {"decoder": decoder, "dtd": dtd, "content": content}[part]
        atheris.Setup([*sys.argv, "-max_len=600", corpus], target)
        atheris.Fuzz()

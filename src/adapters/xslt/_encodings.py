"""The encoding that `xsl:output` asks for, which libxml2 would follow at any price."""

from __future__ import annotations

import codecs

from lxml import etree

from infoset import ProfileError, WriteError
from infoset._base.diagnostics import abridged
from infoset._base.escaping import describe


def require_known(encoding: str, *, to_libxml2: bool) -> None:
    """For an encoding that it does not know, libxml2 writes UTF-8 under that name."""
    try:
        "".encode(codecs.lookup(encoding).name)
        if to_libxml2:
            etree.tostring(etree.Element("a"), encoding=encoding)
    except LookupError:
        message = f'the encoding {abridged(encoding)} is unknown. Give xsl:output encoding="UTF-8".'
        raise ProfileError(message) from None


def encoded(text: str, encoding: str, where: str) -> bytes:
    """`text`, which stands in a place that has no character references (XSLT 16.1 to 16.3)."""
    try:
        return text.encode(encoding)
    except UnicodeEncodeError as error:
        raise WriteError(
            f"{abridged(encoding)} has no {describe(text[error.start])}, and no character "
            f'reference can stand in {where}. Give xsl:output encoding="UTF-8".'
        ) from None


def require_writable(result: etree._ElementTree, encoding: str, method: str | None) -> None:
    """libxml2 writes a character reference even where it is none."""
    root: etree._Element | None = result.getroot()
    if root is None or codecs.lookup(encoding).name.startswith("utf"):
        return
    is_html = method == "html" or (method is None and str(root.tag).lower() == "html")
    for node in (*root.itersiblings(preceding=True), *root.iter(), *root.itersiblings()):
        if not isinstance(node.tag, str):
            markup = etree.tostring(node, encoding="unicode", with_tail=False)
            encoded(markup, encoding, "a comment or a processing instruction")
            continue
        names = (name.rpartition("}")[2] for name in (node.tag, *node.keys()))
        encoded("".join([*names, *filter(None, node.nsmap)]), encoding, "a name")
        if is_html and node.tag.lower() in ("script", "style"):
            encoded(node.text or "", encoding, "a script or a style sheet")

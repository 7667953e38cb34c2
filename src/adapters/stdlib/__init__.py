"""The standard library's ElementTree, minidom and SAX, in and out."""

import typing as _typing

from infoset._base.lazy import on_first_use as _on_first_use

__all__ = ["from_dom", "from_etree", "to_dom", "to_etree", "to_sax"]

if _typing.TYPE_CHECKING:
    from infoset.adapters.stdlib._dom import from_dom, to_dom
    from infoset.adapters.stdlib._etree import from_etree, to_etree
    from infoset.adapters.stdlib._sax import to_sax
else:
    # So that loading the builder does not load the rest.
    __getattr__, __dir__ = _on_first_use(
        globals(), {"_dom": "from_dom to_dom", "_etree": "from_etree to_etree", "_sax": "to_sax"}
    )

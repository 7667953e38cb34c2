"""lxml's trees, in and out, and canonical XML."""

import typing as _typing

from infoset._base.lazy import on_first_use as _on_first_use

__all__ = ["canonicalize", "from_lxml", "to_lxml"]

if _typing.TYPE_CHECKING:
    from infoset.adapters.lxml._canonical import canonicalize
    from infoset.adapters.lxml._exporting import to_lxml
    from infoset.adapters.lxml._importing import from_lxml
else:
    # So that loading the builder does not load the rest.
    __getattr__, __dir__ = _on_first_use(
        globals(),
        {"_canonical": "canonicalize", "_exporting": "to_lxml", "_importing": "from_lxml"},
    )

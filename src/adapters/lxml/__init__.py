"""lxml's trees, in and out, and canonical XML."""

import typing as _typing

from infoset.adapters._lazy import on_first_use as _on_first_use

__all__ = ["canonicalize", "from_lxml", "to_lxml"]

if _typing.TYPE_CHECKING:
    from infoset.adapters.lxml._canonical import canonicalize
    from infoset.adapters.lxml._exporting import to_lxml
    from infoset.adapters.lxml._importing import from_lxml
else:
    __getattr__ = _on_first_use(
        __name__, {"canonicalize": "_canonical", "to_lxml": "_exporting", "from_lxml": "_importing"}
    )

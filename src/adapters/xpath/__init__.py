"""XPath 1.0 to 3.1 over the infoset, on elementpath."""

from infoset.adapters.xpath._query import XPath, as_node
from infoset.adapters.xpath._values import TypedValue, XPathItem, XPathNode, XPathValue

__all__ = ["TypedValue", "XPath", "XPathItem", "XPathNode", "XPathValue", "as_node"]

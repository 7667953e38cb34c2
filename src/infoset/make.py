"""Making documents, and content for `Edit` and `Writer`.

>>> import infoset
>>> from infoset import make
>>> dishes = (make.element("dish", name) for name in ("Soup", "Fish & chips"))
>>> infoset.to_string(make.document(make.element("menu", {"open": True}, dishes)))
'<menu open="true"><dish>Soup</dish><dish>Fish &amp; chips</dish></menu>'
"""

from infoset._operations.making.makers import cdata, comment, element, instruction
from infoset._operations.making.nodes import Content, Node
from infoset._operations.writing.documents import document

__all__ = ["Content", "Node", "cdata", "comment", "document", "element", "instruction"]

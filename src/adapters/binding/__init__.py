"""From a document to your own typed objects, and back.

>>> import attrs, infoset
>>> from typing import Annotated
>>> @attrs.frozen
... class Dish:
...     name: str
...     price: Annotated[int, FromAttribute()]
>>> load(Dish, infoset.parse_string('<dish price="5"><name>Soup</name></dish>'))
Dish(name='Soup', price=5)
"""

from infoset import BindingError
from infoset.adapters.binding._dumping import dump
from infoset.adapters.binding._loading import load
from infoset.adapters.binding._markers import FromAttribute, FromChild, FromText, FromXPath

__all__ = ["BindingError", "FromAttribute", "FromChild", "FromText", "FromXPath", "dump", "load"]

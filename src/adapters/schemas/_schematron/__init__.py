"""Schematron (ISO/IEC 19757-3), on our own XPath.

`reading` puts a schema's files together, `rules` compiles them, and `running` applies them to a
document. Only `engine` and `shortcuts` know the inside of the XPath adapter.
"""

from infoset.adapters.schemas._schematron.validator import Schematron

__all__ = ["Schematron"]

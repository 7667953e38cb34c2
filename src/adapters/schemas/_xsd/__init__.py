"""XML Schema 1.0 and 1.1, through xmlschema."""

from infoset.adapters.schemas._xsd.validator import XSD

__all__ = ["XSD"]

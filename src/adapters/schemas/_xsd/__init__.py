"""XML Schema 1.0 and 1.1, through xmlschema, which is imported when a schema is first compiled."""

from infoset.adapters.schemas._xsd.annotations import Annotation, XSDReport
from infoset.adapters.schemas._xsd.validator import XSD, schema_sets

__all__ = ["XSD", "Annotation", "XSDReport", "schema_sets"]

"""Validators for XML Schema, RELAX NG and ISO Schematron.

Each compiles its schema when it is made, reads what the schema names through a `Resolver`, can be
shared between threads, and pickles with its files.
"""

from infoset.adapters.schemas._relaxng import RelaxNG
from infoset.adapters.schemas._schematron import Schematron
from infoset.adapters.schemas._xsd import XSD, Annotation, XSDReport

__all__ = ["XSD", "Annotation", "RelaxNG", "Schematron", "XSDReport"]

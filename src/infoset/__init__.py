"""The XML Information Set as frozen, typed classes, read under the W3C processor profiles.

>>> import infoset
>>> document = infoset.parse_string("<note>Buy <em>oat</em> milk</note>", infoset.BASIC)
>>> document.document_element.text
'Buy oat milk'
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from infoset._diagnostics import Diagnostic, Location
from infoset._errors import (
    BuilderError,
    InfosetError,
    LimitError,
    MissingItemError,
    NotWellFormedError,
    ProfileError,
    ResourceError,
    UnexpandedEntityWarning,
    ValidationError,
    XIncludeError,
    XPathError,
)
from infoset._limits import Limits
from infoset._model.classes import InfoClass, classes_of, properties_of
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.items import (
    Attribute,
    Character,
    Child,
    Comment,
    Document,
    DocumentChild,
    DocumentType,
    Element,
    Item,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.values import UNKNOWN, AttributeType, Unknown
from infoset._profiles import BASIC, EXTERNAL_DECLARATIONS, FULL, ID, Profile
from infoset._resources.requests import Purpose, Request, Resource

_ON_FIRST_USE = {
    "_parsing": ("parse", "parse_string"),
    "_streaming": ("iterparse",),
    "_syntax.builders": ("Builder", "ContentHandler", "Tokenizer"),
    "_resources.resolver": ("Resolver",),
    "_xinclude": ("xinclude",),
    "_validation": ("Check", "DTD", "Finding", "Report", "Stage", "Step", "Validator"),
    "_stylesheets": ("Stylesheet", "stylesheets"),
    "_comparing": ("Difference", "compare", "least_profile"),
    "_writing": ("serialize", "to_data", "to_string"),
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                value = globals()[name] = getattr(_import_module(f"infoset.{module}"), name)
                return value
        raise AttributeError(f"module 'infoset' has no attribute {name!r}")

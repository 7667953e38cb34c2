"""The XML Information Set as frozen, typed classes, read under the W3C processor profiles.

>>> import infoset
>>> document = infoset.parse_string("<note>Buy <em>oat</em> milk</note>", infoset.BASIC)
>>> document.document_element.text
'Buy oat milk'
"""

import typing as _typing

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
from infoset._lazy import on_first_use as _on_first_use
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

# The rest is loaded on first use, which keeps `import infoset` quick.
if _typing.TYPE_CHECKING:
    from infoset._comparing import Difference, compare, least_profile
    from infoset._parsing import parse, parse_string
    from infoset._resources.resolver import Resolver
    from infoset._streaming import iterparse
    from infoset._stylesheets import Stylesheet, stylesheets
    from infoset._syntax.builders import Builder, ContentHandler, Tokenizer
    from infoset._validation import DTD, Check, Finding, Report, Stage, Step, Validator
    from infoset._writing import (
        DocumentData,
        ElementData,
        ItemData,
        LossWarning,
        WriteError,
        serialize,
        to_data,
        to_string,
    )
    from infoset._xinclude import xinclude
else:
    __getattr__, __dir__ = _on_first_use(
        globals(),
        {
            "_comparing": "Difference compare least_profile",
            "_parsing": "parse parse_string",
            "_resources.resolver": "Resolver",
            "_streaming": "iterparse",
            "_stylesheets": "Stylesheet stylesheets",
            "_syntax.builders": "Builder ContentHandler Tokenizer",
            "_validation": "DTD Check Finding Report Stage Step Validator",
            "_writing": "DocumentData ElementData ItemData LossWarning WriteError "
            "serialize to_data to_string",
            "_xinclude": "xinclude",
        },
    )

__all__ = [
    "BASIC",
    "DTD",
    "EXTERNAL_DECLARATIONS",
    "FULL",
    "ID",
    "UNKNOWN",
    "Attribute",
    "AttributeType",
    "Builder",
    "BuilderError",
    "Character",
    "Check",
    "Child",
    "Comment",
    "ContentHandler",
    "Diagnostic",
    "Difference",
    "Document",
    "DocumentChild",
    "DocumentData",
    "DocumentType",
    "Element",
    "ElementData",
    "Finding",
    "InfoClass",
    "InfosetError",
    "Item",
    "ItemData",
    "LimitError",
    "Limits",
    "Location",
    "LossWarning",
    "MissingItemError",
    "Namespace",
    "NotWellFormedError",
    "Notation",
    "ProcessingInstruction",
    "Profile",
    "ProfileError",
    "Purpose",
    "Report",
    "Request",
    "Resolver",
    "Resource",
    "ResourceError",
    "Stage",
    "Step",
    "Stylesheet",
    "Text",
    "Tokenizer",
    "UnexpandedEntityReference",
    "UnexpandedEntityWarning",
    "Unknown",
    "UnparsedEntity",
    "ValidationError",
    "Validator",
    "WriteError",
    "XIncludeError",
    "XPathError",
    "classes_of",
    "compare",
    "iterparse",
    "least_profile",
    "parse",
    "parse_string",
    "properties_of",
    "serialize",
    "stylesheets",
    "to_data",
    "to_string",
    "xinclude",
]

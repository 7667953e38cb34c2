"""The XML Information Set as frozen, typed classes, read under the W3C processor profiles.

>>> import infoset
>>> document = infoset.parse_string("<note>Buy <em>oat</em> milk</note>", infoset.BASIC)
>>> document.document_element.text
'Buy oat milk'
"""

import typing as _typing

from infoset._base.diagnostics import Diagnostic, Location
from infoset._base.errors import (
    BindingError,
    BuilderError,
    EditError,
    InfosetError,
    LimitError,
    LossWarning,
    MissingItemError,
    NamespaceWarning,
    NotWellFormedError,
    ProfileError,
    ResourceError,
    UnexpandedEntityWarning,
    ValidationError,
    WriteError,
    XIncludeError,
    XPathError,
)
from infoset._base.extension import COMPILED
from infoset._base.lazy import on_first_use as _on_first_use
from infoset._base.limits import Limits
from infoset._base.requests import Purpose, Request, Resource
from infoset._model.checks import Check, Stage, Validator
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
from infoset._model.profiles import BASIC, EXTERNAL_DECLARATIONS, FULL, ID, Profile, Step
from infoset._model.reports import Finding, Report
from infoset._model.values import UNKNOWN, AttributeType, Unknown

# The rest is loaded on first use, which keeps `import infoset` quick.
if _typing.TYPE_CHECKING:
    from infoset._operations.comparing import Difference, Ignore, compare, least_profile
    from infoset._operations.editing import Edit
    from infoset._operations.parsing import parse, parse_string
    from infoset._operations.sequences import iterdocuments
    from infoset._operations.streaming import Feed, iterparse
    from infoset._operations.stylesheets import Stylesheet, stylesheets
    from infoset._operations.validation import DTD
    from infoset._operations.writing import (
        DocumentData,
        ElementData,
        ItemData,
        Writer,
        canonicalize,
        serialize,
        to_data,
        to_string,
    )
    from infoset._operations.xinclude import xinclude
    from infoset._reading.resources.resolver import Resolver
    from infoset._reading.syntax.builders import Builder, ContentHandler, Tokenizer
else:
    __getattr__, __dir__ = _on_first_use(
        globals(),
        {
            "_operations.comparing": "Difference Ignore compare least_profile",
            "_operations.editing": "Edit",
            "_operations.parsing": "parse parse_string",
            "_reading.resources.resolver": "Resolver",
            "_operations.streaming": "Feed iterparse",
            "_operations.sequences": "iterdocuments",
            "_operations.stylesheets": "Stylesheet stylesheets",
            "_reading.syntax.builders": "Builder ContentHandler Tokenizer",
            "_operations.validation": "DTD",
            "_operations.writing": "DocumentData ElementData ItemData Writer "
            "canonicalize serialize to_data to_string",
            "_operations.xinclude": "xinclude",
        },
    )

__all__ = [
    "BASIC",
    "COMPILED",
    "DTD",
    "EXTERNAL_DECLARATIONS",
    "FULL",
    "ID",
    "UNKNOWN",
    "Attribute",
    "AttributeType",
    "BindingError",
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
    "Edit",
    "EditError",
    "Element",
    "ElementData",
    "Feed",
    "Finding",
    "Ignore",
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
    "NamespaceWarning",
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
    "Writer",
    "XIncludeError",
    "XPathError",
    "canonicalize",
    "classes_of",
    "compare",
    "iterdocuments",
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

"""RELAX NG, validated by derivatives of patterns.

A schema is read by `xml_syntax` or `compact_syntax`, turned into `patterns` by `simplification`,
and held to the `restrictions`. `checking` then runs the `automaton` over a document. Section
numbers are those of the RELAX NG Specification of 3 December 2001.
"""

from infoset.adapters.schemas._relaxng.compact_to_xml import compact_to_document
from infoset.adapters.schemas._relaxng.loading import is_compact
from infoset.adapters.schemas._relaxng.validator import RelaxNG

__all__ = ["RelaxNG", "compact_to_document", "is_compact"]

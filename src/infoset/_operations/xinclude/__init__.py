"""XML Inclusions 1.0, second edition, and 1.1 on request, as a transformation of infosets."""

from __future__ import annotations

from typing import Literal, cast

from attrs import evolve

from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.access import facts_of
from infoset._model.arguments import require_document
from infoset._model.building import copy_document, set_facts
from infoset._model.items import Document
from infoset._model.profiles import EXTERNAL_DECLARATIONS, FULL
from infoset._model.values import U
from infoset._operations.xinclude.output import written_size
from infoset._operations.xinclude.processing import Processor
from infoset._operations.xinclude.syntax import Version, draft_inclusions, has_instructions
from infoset._reading.job import Job, running_job
from infoset._reading.resources.resolver import Resolver

__all__ = ["include", "xinclude"]


def xinclude(
    document: Document[U],
    *,
    version: Literal["1.0", "1.1"] = "1.0",
    fixup_base: bool = True,
    fixup_lang: bool = True,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Document[U]:
    """A document like this one, with each `xi:include` replaced by what it names.

    `version="1.1"` adds `fragid`, `set-xml-id`, media types in `parse` and the copying of
    attributes. The switches say whether included elements gain `xml:base` and `xml:lang`
    attributes. What is included is read under the document's own profile. With version 1.0 and both
    switches on, a document of the external declarations profile becomes one of the full profile.
    In a profile's step, `resolver` and `limits` default to those of the parse.

    >>> import infoset
    >>> source = infoset.parse("examples/book/book.xml", infoset.EXTERNAL_DECLARATIONS)
    >>> infoset.xinclude(source).profile
    <Profile full>
    """
    require_document(document)
    if version not in ("1.0", "1.1"):
        kind = ValueError if isinstance(version, str) else TypeError
        raise kind(f'version must be "1.0" or "1.1", not {version!r}')
    result: Document = document
    if (outer := running_job.get()) is not None:
        resolver = outer.resolver if resolver is None else resolver
        limits = outer.limits if limits is DEFAULT_LIMITS else limits
    job = Job(document.base_uri, resolver, limits)
    if has_instructions(document):
        job.budget.earn(written_size(document))
        result = include(
            document, job, version=version, fixup_base=fixup_base, fixup_lang=fixup_lang
        )
    else:
        result = _with_remarks_on_drafts(document)
    as_full = version == "1.0" and fixup_base and fixup_lang
    if as_full and document.profile.base is EXTERNAL_DECLARATIONS:
        facts = evolve(facts_of(result), profile=FULL)
        result = copy_document(result, facts) if result is document else set_facts(result, facts)
    return cast("Document[U]", result)


def include(
    document: Document,
    job: Job,
    *,
    version: Version = "1.0",
    fixup_base: bool = True,
    fixup_lang: bool = True,
) -> Document:
    """The result infoset, with the same profile. It may be `document`, if that includes nothing."""
    if has_instructions(document):
        document = Processor(document, job, fixup_base, fixup_lang, version).run()
    return _with_remarks_on_drafts(document)


def _with_remarks_on_drafts(document: Document) -> Document:
    remarks = tuple(each for each in draft_inclusions(document) if each not in document.diagnostics)
    if not remarks:
        return document
    facts = evolve(facts_of(document), diagnostics=document.diagnostics + remarks)
    return copy_document(document, facts)

"""`infoset validate`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Literal, TypedDict

import click
from attrs import frozen

import infoset
from infoset import (
    DTD,
    Check,
    Document,
    Finding,
    InfosetError,
    Limits,
    Profile,
    ProfileError,
    Report,
    Resolver,
    Stage,
    Validator,
)
from infoset.adapters.cli import _lines
from infoset.adapters.cli._files import rereadable, source_of
from infoset.adapters.cli._lines import Line
from infoset.adapters.cli._options import PATH, Batch, Settings, many_files, reading_options
from infoset.adapters.cli._running import print_and_exit

_STAGES = {"before": Stage.BEFORE_XINCLUDE, "after": Stage.AFTER_XINCLUDE, "both": Stage.BOTH}
_FOR_JSON = ("code", "message", "is_error", "rule_id", "flag", "role")
_XsdVersion = Literal["1.0", "1.1"]


@click.command(short_help="Validate against a DTD or a schema.")
@click.option("--dtd", is_flag=True, help="Against the document's own DTD. This is the default.")
@click.option("--dtd-file", multiple=True, metavar="FILE", type=PATH, help="Against this DTD.")
@click.option(
    "--xsd",
    multiple=True,
    metavar="FILE",
    type=PATH,
    help="Against this XML Schema. Those for different namespaces form one set.",
)
@click.option(
    "--xsd-version", type=click.Choice(["1.0", "1.1"]), help="1.0, unless a named schema needs 1.1."
)
@click.option(
    "--rng",
    multiple=True,
    metavar="FILE",
    type=PATH,
    help="Against this RELAX NG schema, XML or compact.",
)
@click.option(
    "--schematron", multiple=True, metavar="FILE", type=PATH, help="Against these Schematron rules."
)
@click.option(
    "--named", is_flag=True, help="Against the schemas that xml-model and xsi:schemaLocation name."
)
@click.option("--svrl", is_flag=True, help="Print the findings as XML, in Schematron's SVRL.")
@click.option(
    "--stage",
    type=click.Choice(list(_STAGES)),
    default="after",
    show_default=True,
    help="Validate before XInclude, after it, or both.",
)
@reading_options("full")
@many_files()
def validate(
    settings: Settings,
    batch: Batch,
    named: bool,
    svrl: bool,
    stage: str,
    xsd_version: _XsdVersion | None,
    **schemas: Any,
) -> None:
    """Validate each FILE. The findings go to standard error."""
    for file in batch.arguments:
        if schemas["dtd"] and file.lower().endswith(".dtd"):
            raise click.UsageError(
                "--dtd takes no file: it uses the document's own DTD. "
                f"Write --dtd-file {_lines.file_name(file)}."
            )
    if svrl and settings.as_json:
        raise click.UsageError("--svrl and --json each print the findings. Choose one.")
    schemas["dtd"] |= not named and not any(schemas.values())
    try:
        validators = tuple(_validators(settings, xsd_version or "1.0", **schemas))
    except (InfosetError, OSError) as error:
        print_and_exit(_lines.failure("infoset", error))
    try:
        _checking_first(settings.profile, validators)
    except ProfileError as error:
        raise click.UsageError(error.message) from None
    own = schemas["dtd"]
    batch.run(_Validation(settings, validators, own, _STAGES[stage], named, xsd_version, svrl))


class _Access(TypedDict):
    resolver: Resolver
    limits: Limits


def _access(settings: Settings) -> _Access:
    return _Access(resolver=settings.options["resolver"], limits=settings.options["limits"])


def _validators(
    settings: Settings,
    xsd_version: _XsdVersion,
    dtd: bool,
    dtd_file: tuple[str, ...],
    xsd: tuple[str, ...],
    rng: tuple[str, ...],
    schematron: tuple[str, ...],
) -> Iterator[Validator]:
    access = _access(settings)
    if dtd:
        yield DTD(**access)
    yield from (DTD(path, **access) for path in dtd_file)
    if xsd or rng or schematron:
        from infoset.adapters.schemas import RelaxNG, Schematron
        from infoset.adapters.schemas._xsd import schema_sets

        yield from schema_sets(xsd, version=xsd_version, **access)
        yield from (RelaxNG(path, **access) for path in rng)
        yield from (Schematron(path, **access) for path in schematron)


def _checking_first(profile: Profile, validators: Iterable[Validator]) -> Profile:
    # As optional checks they all run, and each finding comes back as a diagnostic.
    checks = [Check(each, stage=Stage.BEFORE_XINCLUDE, required=False) for each in validators]
    return profile.derive(profile.name, checks=checks)


@frozen
class _Validation:
    settings: Settings
    validators: tuple[Validator, ...]
    by_own_dtd: bool
    stage: Stage
    named: bool
    xsd_version: _XsdVersion | None
    svrl: bool

    def __call__(self, file: str) -> Iterator[Line]:
        document, validators = self._read(file)
        findings = [each for each in document.diagnostics if isinstance(each, Finding)]
        known = set(findings)
        others = [each for each in _lines.diagnostics_of(document) if not isinstance(each, Finding)]
        yield from (_lines.remark(file, each) for each in others)
        for validator in validators if Stage.AFTER_XINCLUDE in self.stage else ():
            findings += (f for f in validator.validate(document).diagnostics if f not in known)
        yield from (_lines.remark(file, each) for each in findings)
        if document.document_type is None and self.by_own_dtd and not self.named:
            from infoset.adapters.schemas._named import names_schemas

            if names_schemas(document):
                yield _lines.notice(file, "it has no DTD, but it names a schema. Use --named.")
        yield from self._verdict(file, document, findings)

    def _read(self, file: str) -> tuple[Document, tuple[Validator, ...]]:
        """The document, with the findings from before XInclude, and the validators for it."""
        profile, options, validators = self.settings.profile, self.settings.options, self.validators
        checks_first = Stage.BEFORE_XINCLUDE in self.stage
        source = rereadable(file, options["limits"]) if self.named else partial(source_of, file)
        if self.named:
            from infoset.adapters.schemas._named import named_validators

            document = infoset.parse(source(), profile, **options)
            found = named_validators(
                document, xsd_version=self.xsd_version, **_access(self.settings)
            )
            validators += tuple(found)
            if not validators:
                raise ProfileError(
                    "it names no schema with xml-model or xsi:schemaLocation. "
                    "Give one with --xsd, --rng or --schematron, or use --dtd."
                )
            if not checks_first:
                return document, validators
        profile = _checking_first(profile, validators) if checks_first else profile
        return infoset.parse(source(), profile, **options), validators

    def _verdict(self, file: str, document: Document, findings: list[Finding]) -> Iterator[Line]:
        name, errors = _lines.file_name(file), sum(each.is_error for each in findings)
        if self.svrl:
            from infoset.adapters.schemas._svrl import svrl

            report = svrl(Report(not errors, findings), document)
            yield from _lines.document_lines(infoset.serialize(report, indent=2))
        elif self.settings.as_json:
            listed = [
                {key: getattr(each, key) for key in _FOR_JSON}
                | _lines.location_data(file, each.location)
                for each in findings
            ]
            yield _lines.json_line({"file": name, "valid": not errors, "findings": listed})
        elif errors:
            yield Line(f"{name}: invalid, {errors:,} error{'s' * (errors > 1)}")
        elif not self.settings.quiet:
            yield Line(f"{name}: valid")

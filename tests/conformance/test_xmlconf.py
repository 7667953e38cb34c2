"""The W3C XML Conformance Test Suite: verdicts, outputs, and agreement among the builders."""

from xml.parsers import expat

import pytest

import infoset
from tests.conformance.suites import suite, xmlconf_cases
from tests.snapshots import snapshot

CASES = xmlconf_cases()
RESOLVER = infoset.Resolver(roots=[suite("xmlconf")], catalogs=())
ESCAPES = {ord(c): f"&#{ord(c)};" for c in "\t\n\r"} | {
    ord(c): f"&{name};" for c, name in zip('&<>"', ["amp", "lt", "gt", "quot"], strict=True)
}
ESCAPES_11 = ESCAPES | {code: f"&#{code};" for code in [*range(1, 0x20), *range(0x7F, 0xA0)]}


def read(case, profile=infoset.EXTERNAL_DECLARATIONS, builder="auto"):
    return infoset.parse(case.path, profile, builder=builder, resolver=RESOLVER)


def second_canonical_form(document):
    xml11 = document.version == "1.1"
    escapes = ESCAPES_11 if xml11 else ESCAPES

    def write(item):
        match item:
            case infoset.Element():
                attributes = {
                    each.qualified_name: each.normalized_value.translate(escapes)
                    for each in item.attributes + item.namespace_attributes
                }
                written = "".join(
                    f' {name}="{value}"' for name, value in sorted(attributes.items())
                )
                content = "".join(map(write, item.children))
                return f"<{item.qualified_name}{written}>{content}</{item.qualified_name}>"
            case infoset.Text():
                return item.content.translate(escapes)
            case infoset.ProcessingInstruction():
                return f"<?{item.target} {item.content}?>"
            case infoset.DocumentType():
                return "".join(map(write, item.children)) + notations(document)
        return ""

    return '<?xml version="1.1"?>' * xml11 + "".join(map(write, document.children))


def notations(document):
    lines = []
    for notation in sorted(document.notations or (), key=lambda each: each.name):
        identifiers = [notation.public_identifier, notation.system_identifier]
        keyword = "SYSTEM" if identifiers[0] is None else "PUBLIC"
        literals = " ".join(f"'{each}'" for each in identifiers if each is not None)
        lines.append(f"<!NOTATION {notation.name} {keyword} {literals}>\n")
    root = document.document_element.qualified_name
    return f"<!DOCTYPE {root} [\n{''.join(lines)}]>\n" if lines else ""


def test_every_applicable_case_is_found():
    assert len(CASES) == 2226
    assert sum(case.output is not None for case in CASES) == 423


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.id)
def test_verdict_and_output(case):
    if case.type == "not-wf":
        with pytest.raises(infoset.NotWellFormedError) as caught:
            read(case)
        assert caught.value.location.line >= 1
        assert "\n" not in str(caught.value)
        return
    document = read(case)
    assert document.all_declarations_processed
    if case.output is not None:
        assert second_canonical_form(document) == case.output.read_bytes().decode()


def outcome(case, profile, builder):
    try:
        return snapshot(read(case, profile, builder))
    except infoset.InfosetError as error:
        return type(error), str(error)


def has_fifth_edition_name(document):
    """Whether expat, which has the fourth edition's names, refuses one of the document's."""
    items = [item for element in document.descendants() for item in (element, *element.attributes)]
    names = {item.qualified_name for item in items}
    for parent in (document, *document.descendants()):
        names |= {c.target for c in parent.children if isinstance(c, infoset.ProcessingInstruction)}
    try:
        expat.ParserCreate().Parse(f"<r>{''.join(f'<{name}/>' for name in names)}</r>", True)
    except expat.ExpatError:
        return True
    return False


def may_refuse(builder, case, profile, message, well_formed):
    if builder == "auto":
        return False
    if "cannot read XML 1.1" in message or not well_formed:
        return True
    return builder != "lxml" and has_fifth_edition_name(read(case, profile))


@pytest.mark.parametrize("profile", ["basic", "id", "external-declarations"])
def test_every_builder_agrees_with_the_builtin_one(profile):
    disagreements = []
    for case in CASES:
        expected = outcome(case, profile, "builtin")
        for builder in ["expat", "lxml", "stdlib", "auto"]:
            found = outcome(case, profile, builder)
            excused = found[0] is infoset.BuilderError and may_refuse(
                builder, case, profile, found[1], isinstance(expected, list)
            )
            if found != expected and not excused:
                disagreements.append((builder, case.id))
    assert disagreements == []

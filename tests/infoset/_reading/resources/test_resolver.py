import io
import os
import pickle
import subprocess
import sys
import zipfile
from contextlib import nullcontext
from pathlib import Path

import attrs
import pytest

import infoset
from infoset import Limits, Purpose, Request, Resolver, Resource, ResourceError
from infoset._base.requests import Unavailable
from infoset._base.uri import to_path
from infoset._reading.resources import files as local_files
from tests.conformance.suites import ROOT, require
from tests.inclusions import XI, full, include, root, write

SECRET = "swordfish"


@pytest.fixture
def site(tmp_path):
    """A folder `docs`, with secrets around it and links that lead to them."""
    write(tmp_path, dict.fromkeys(["secret.txt", "docs-private/secret.txt"], SECRET))
    write(tmp_path, {"docs/sub/open.txt": "open", "dtd/a.dtd": '<!ENTITY e "declared">'})
    docs = tmp_path / "docs"
    (docs / "link.txt").symlink_to("../secret.txt")
    (docs / "link.dtd").symlink_to("../secret.txt")
    (docs / "up").symlink_to("..")
    (docs / "loop").symlink_to("loop")
    (docs / "past-loop").symlink_to("loop/../up")
    (docs / "inner.txt").symlink_to("sub/open.txt")
    return docs


def as_entity(name):
    return f'<!DOCTYPE r [<!ENTITY e SYSTEM "{name}">]><r>&e;</r>'


def as_text(name):
    return root(include(name, parse="text"))


def as_subset(name):
    return f'<!DOCTYPE r SYSTEM "{name}"><r>&e;</r>'


def as_parameter_entity(name):
    return f'<!DOCTYPE r [<!ENTITY % p SYSTEM "{name}">%p;]><r>&e;</r>'


def text_of(folder, source, **options):
    return full(folder, {"doc.xml": source}, **options).document_element.text


@pytest.mark.parametrize("name", ["sub/open.txt", "../docs/sub/open.txt", "inner.txt"])
@pytest.mark.parametrize("way", [as_entity, as_text])
def test_files_below_the_documents_folder_are_read(site, way, name):
    assert text_of(site, way(name)) == "open"


@pytest.mark.parametrize("way", [as_entity, as_text, as_subset, as_parameter_entity])
@pytest.mark.parametrize(
    "name",
    [
        "../secret.txt",
        "sub/../../secret.txt",
        "%2e%2e/secret.txt",
        "..%2Fsecret.txt",
        "../docs-private/secret.txt",
        "{top}/secret.txt",
        "file://{top}/secret.txt",
        "file://localhost{top}/secret.txt",
        "file:///{top}/secret.txt",
        "../secret.txt?.dtd",
        "link.txt",
        "link.dtd",
        "up/secret.txt",
        "loop/%2e%2e/up/secret.txt",
    ],
)
def test_no_spelling_leads_out_of_the_folder(site, way, name):
    with pytest.raises(ResourceError, match=r"outside the document's folder.*roots=.*--allow") as e:
        text_of(site, way(name.format(top=site.parent)))
    assert SECRET not in str(e.value)


@pytest.mark.parametrize(
    "name", ["past-loop/secret.txt", "sub/open.txt%00", "file:secret.txt", "sub", "x/" * 5000]
)
def test_odd_paths_are_resource_errors(site, name):
    with pytest.raises(ResourceError):
        text_of(site, as_text(name))


def test_xml_base_does_not_move_the_folder(site):
    with pytest.raises(ResourceError, match="outside the document's folder"):
        text_of(site, root(include("secret.txt", parse="text"), 'xml:base="../"'))


def test_a_refusal_does_not_tell_whether_the_file_exists(site):
    def refusal():
        with pytest.raises(ResourceError) as caught:
            text_of(site, as_entity("../secret.txt"))
        return str(caught.value)

    before = refusal()
    (site.parent / "secret.txt").unlink()
    assert refusal() == before


def test_pipes_and_devices_are_refused_even_in_allowed_folders(site):
    os.mkfifo(site / "pipe.dtd")
    resolver = Resolver(roots=["/dev"])
    for source in (as_text("pipe.dtd"), as_subset("pipe.dtd"), as_entity("/dev/null")):
        with pytest.raises(ResourceError, match="not a regular file"):
            text_of(site, source, resolver=resolver)


@pytest.mark.parametrize("way", [as_subset, as_parameter_entity])
def test_declarations_are_read_from_anywhere(site, way):
    assert text_of(site, way("../dtd/a.dtd")) == "declared"


@pytest.mark.parametrize("way", [as_entity, as_text])
def test_a_dtd_elsewhere_is_not_content(site, way):
    with pytest.raises(ResourceError, match="outside"):
        text_of(site, way("../dtd/a.dtd"))


@pytest.mark.parametrize("spell", [lambda path: [path], str, Path])
def test_a_root_allows_its_folder_and_no_other(site, spell):
    resolver = Resolver(roots=spell(site.parent / "docs-private"))
    assert text_of(site, as_text("../docs-private/secret.txt"), resolver=resolver) == SECRET
    with pytest.raises(ResourceError):
        text_of(site, as_text("../secret.txt"), resolver=resolver)


def test_a_folder_that_is_reached_through_a_link_is_its_own(site):
    assert text_of(site / "up" / "docs", as_text("sub/open.txt")) == "open"


@pytest.mark.parametrize("source", [as_text("sub/open.txt"), as_subset("../dtd/a.dtd")])
def test_nearby_false_leaves_only_roots(site, source):
    allowed = text_of(site, source, resolver=Resolver(nearby=False, roots=[site.parent]))
    assert allowed in ("open", "declared")
    with pytest.raises(ResourceError, match="nearby=False"):
        text_of(site, source, resolver=Resolver(nearby=False))


def test_a_string_has_no_folder_until_it_has_a_base_uri(site, monkeypatch):
    monkeypatch.chdir(site)
    with pytest.raises(ResourceError, match="base_uri="):
        infoset.parse_string(as_text("inner.txt"), "full")
    with pytest.raises(ResourceError, match="has no folder"):
        infoset.parse_string(as_text((site / "inner.txt").as_uri()), "full")
    for base in (site.as_uri() + "/", (site / "doc.xml").as_uri()):
        found = infoset.parse_string(as_text("inner.txt"), "full", base_uri=base)
        assert found.document_element.text == "open"


def test_a_file_over_the_limit_is_a_limit_error_that_no_fallback_hides(site):
    write(site, {"big.txt": "x" * 1001})
    source = root(include("big.txt", "small", parse="text"))
    with pytest.raises(infoset.LimitError, match=r"big\.txt is too large.*max_input_bytes"):
        text_of(site, source, limits=Limits(max_input_bytes=1000))
    assert len(text_of(site, source, limits=Limits(max_input_bytes=1001))) == 1001


@pytest.mark.parametrize(
    "arguments",
    [{"hosts": ["http://example.org"]}, {"hosts": ["*"]}, {"roots": [""]}, {"timeout": 0}],
)
def test_bad_arguments_are_refused_at_once(arguments):
    with pytest.raises(ValueError, match=r"host|empty|timeout"):
        Resolver(**arguments)


def test_a_resolver_pickles(site):
    resolver = Resolver(roots=[site], hosts=["Example.org:80", "::1"], nearby=False)
    copy = pickle.loads(pickle.dumps(resolver))
    assert "hosts=['example.org:80', '[::1]']" in repr(copy)
    assert text_of(site, as_text("inner.txt"), resolver=copy) == "open"


def test_a_subclass_reads_from_a_zip_file():
    class Zipped(Resolver):
        def open(self, request):
            return Resource(request.uri, archive.read(request.uri.removeprefix("zip:/")))

    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        archive.writestr("a/b.xml", as_subset("../c.dtd"))
        archive.writestr("c.dtd", '<!ENTITY e "zipped">')
        source = root(include("a/b.xml"))
        found = infoset.parse_string(source, "full", base_uri="zip:/doc.xml", resolver=Zipped())
    assert found.document_element.child("r").text == "zipped"


def test_a_resource_read_by_another_scheme_from_a_host_counts_as_remote(site):
    uri = (site / "inner.txt").as_uri()
    request = Request(reference=uri, uri=uri, purpose=Purpose.OTHER, referrer="s3://bucket/a.xml")
    with pytest.raises(ResourceError, match="remote resource"):
        Resolver(roots=[site]).open(request)


AUDIT = """
import sys, infoset
path, profile = sys.argv[1:]
builders = ("auto", "expat", "lxml", "stdlib", "builtin")
for builder in builders:
    infoset.parse(path, "basic", builder=builder)
seen = set()
def hook(event, arguments):
    if event.startswith("socket.") or event == "open" and ".py" not in str(arguments[0]):
        seen.add(str(arguments[0]).rpartition("/")[2])
sys.addaudithook(hook)
for builder in builders:
    infoset.parse(path, profile, builder=builder)
print(*sorted(seen))
"""


def run_python(program, *arguments):
    environment = {**os.environ, "XML_CATALOG_FILES": ""}
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True, env=environment)


@pytest.mark.parametrize(
    ("profile", "opened"),
    [("basic", "doc.xml"), ("id", "doc.xml"), ("full", "a.dtd doc.xml e.txt i.xml p.ent")],
)
def test_basic_and_id_open_nothing_but_the_document(tmp_path, profile, opened):
    source = f"""<!DOCTYPE r SYSTEM "a.dtd" [
        <!ENTITY e SYSTEM "e.txt"><!ENTITY % p SYSTEM "p.ent">%p;
        ]><r {XI}>&e;{include("i.xml")}</r>"""
    files = {"doc.xml": source, "a.dtd": "", "p.ent": "", "e.txt": "", "i.xml": "<i/>"}
    assert run_python(AUDIT, write(tmp_path, files), profile).stdout.strip() == opened


def test_local_files_load_no_module_for_http(site):
    program = "import sys, infoset; infoset.parse(sys.argv[1], 'full'); print(*sys.modules)"
    loaded = run_python(program, write(site, {"doc.xml": as_text("inner.txt")})).stdout.split()
    assert "infoset._reading.resources.resolver" in loaded
    assert not {"http.client", "ssl", "socket"} & set(loaded)


def test_a_cldr_locale_finds_its_dtd_two_folders_up():
    path = Path("/usr/share/unicode/cldr/common/main/en_GB.xml")
    require(path.exists(), "the Debian package unicode-cldr-core")
    version = next(infoset.parse(path, infoset.EXTERNAL_DECLARATIONS).descendants("version"))
    assert version.attribute("cldrVersion").specified is False


def test_the_security_page_gives_every_limit_with_its_default():
    page = (ROOT / "docs" / "security.md").read_text()
    for name, default in attrs.asdict(Limits()).items():
        assert f"| `{name}` | {default:,} |" in page


@pytest.mark.parametrize(
    ("path", "allowed"),
    [(r"\\Host\Share\other\a.ent", True), (r"\\host\more\a.ent", False), (r"\\far\share\a", False)],
)
def test_only_the_network_share_of_the_document_is_looked_at(monkeypatch, path, allowed):
    monkeypatch.setattr(local_files, "path_of", lambda uri: to_path(uri, windows=True))
    request = infoset.Request(
        reference="a", uri=None, purpose=infoset.Purpose.ENTITY, document_uri="file://host/share/d"
    )
    with nullcontext() if allowed else pytest.raises(Unavailable, match="network share"):
        infoset.Resolver()._check_share(path, request)

import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import infoset
from infoset import Limits, Purpose, Request, Resolver, ResourceError
from tests.conformance.suites import require
from tests.inclusions import full, include, root, write


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self)
        with suppress(OSError):
            self.server.routes.get(self.path, answer(b"", 404))(self)

    def log_message(self, *_):
        pass


def answer(body, status=200, **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body.encode() if isinstance(body, str) else body)

    return send


def for_ever(start, piece, pause):
    def send(handler):
        handler.wfile.write(start)
        while not handler.server.done.wait(pause):
            handler.wfile.write(piece)

    return send


@contextmanager
def serving(context=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.routes, server.requests, server.done = {}, [], threading.Event()
        server.host = f"127.0.0.1:{server.server_port}"
        server.url = f"{'https' if context else 'http'}://{server.host}"
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.done.set()
            server.shutdown()


@pytest.fixture
def server():
    with serving() as running:
        yield running


@pytest.fixture
def other():
    with serving() as running:
        yield running


def read(server, path, *, limits=None, options=None, **attributes):
    resolver = Resolver(hosts=[server.host], catalogs=[], **options or {})
    source = root(include(server.url + path, **attributes))
    document = infoset.parse_string(source, "full", resolver=resolver, limits=limits or Limits())
    return document.document_element


def test_no_host_is_looked_up_unless_it_is_allowed(server, monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: pytest.fail("a host was looked up"))
    with pytest.raises(ResourceError, match=r"not allowed.*hosts=.*--allow-host"):
        infoset.parse_string(f'<!DOCTYPE r SYSTEM "{server.url}/a.dtd"><r/>', "full")


@pytest.mark.parametrize("authority", ["{other}", "{server}@{other}", "{server}\\@{other}"])
def test_another_port_is_another_host(server, other, authority):
    uri = f"http://{authority.format(server=server.host, other=other.host)}/"
    with pytest.raises(ResourceError):
        Resolver(hosts=[server.host]).open(Request(reference=uri, uri=uri, purpose=Purpose.OTHER))
    assert server.requests == other.requests == []


def test_a_host_without_a_port_allows_every_port(server):
    server.routes["/a"] = answer("<a>here</a>")
    source = root(include(f"{server.url}/a"))
    found = infoset.parse_string(source, "full", resolver=Resolver(hosts=["127.0.0.1"]))
    assert found.document_element.text == "here"


def test_content_is_negotiated_for_each_inclusion(server):
    def echo(handler):
        answer(f"<a>{handler.headers['Accept']} {handler.headers['Accept-Language']};</a>")(handler)

    server.routes["/a"] = echo
    url = f"{server.url}/a"
    source = root(
        include(url, accept="text/xml", accept_language="fr") + include(url, accept_language="de")
    )
    found = infoset.parse_string(source, "full", resolver=Resolver(hosts=[server.host]))
    assert found.document_element.text == "text/xml fr;*/* de;"


def test_a_line_end_never_reaches_a_header_or_the_request_line(server):
    uri = f"{server.url}/é b\r\nX: y"
    resolver = Resolver(hosts=[server.host])
    with pytest.raises(ResourceError, match="printable ASCII"):
        resolver.open(Request(reference=uri, uri=uri, purpose=Purpose.OTHER, accept="a\r\nX: y"))
    with pytest.raises(ResourceError, match="404"):
        resolver.open(Request(reference=uri, uri=uri, purpose=Purpose.OTHER))
    assert [request.path for request in server.requests] == ["/%C3%A9%20b%0D%0AX:%20y"]


def test_the_charset_outranks_the_label_and_the_encoding_attribute(server):
    source = '<?xml version="1.0" encoding="UTF-8"?><a>é</a>'
    server.routes["/a"] = answer(source.encode("latin-1"), Content_Type="text/xml; charset=latin1")
    assert read(server, "/a").text == "é"
    assert read(server, "/a", parse="text", encoding="UTF-8").text == source


def test_text_of_an_xml_media_type_goes_by_its_declaration(server):
    source = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'
    server.routes["/a"] = answer(source.encode("latin-1"), Content_Type="application/atom+xml")
    assert read(server, "/a", parse="text", encoding="UTF-8").text == source


def test_the_base_uri_is_that_after_a_redirect(server):
    server.routes["/old"] = answer("", 302, Location="new/a")
    server.routes["/new/a"] = answer(root(include("b")))
    server.routes["/new/b"] = answer("<b/>")
    found = [element.base_uri for element in read(server, "/old").descendants()]
    assert found == [f"{server.url}/new/a", f"{server.url}/new/b"]


def test_each_redirect_is_checked_again(server, other, tmp_path):
    server.routes["/away"] = answer("", 301, Location=f"{other.url}/a")
    server.routes["/local"] = answer("", 307, Location=write(tmp_path, {"a": "<a/>"}).as_uri())
    with pytest.raises(ResourceError, match=f"redirects to .* host {other.host} is not allowed"):
        read(server, "/away")
    with pytest.raises(ResourceError, match="only to http"):
        read(server, "/local", options={"roots": [tmp_path]})
    assert other.requests == []


@pytest.mark.parametrize(
    ("route", "message"),
    [
        (answer("<gone/>", 404), "404 Not Found"),
        (answer("", 302, Location="/a"), "more than 10 redirects"),
        (answer("<a/>", Content_Length="50"), "cut off"),
        (answer("9\r\n<a/>", Transfer_Encoding="chunked"), "cut off"),
        (answer("<a/>", Content_Encoding="gzip"), "gzip"),
        (lambda handler: handler.wfile.write(b"hello\r\n"), "not HTTP"),
        (for_ever(b"HTTP/1.0 200 OK\r\n\r\n", b"x" * 4096, 0), "max_download_bytes"),
    ],
)
def test_a_bad_answer_is_a_resource_error(server, route, message):
    server.routes["/a"] = route
    options = {"max_download_bytes": 10**5}
    with pytest.raises(ResourceError, match=message):
        read(server, "/a", options=options)
    assert read(server, "/a", options=options, fallback="instead").text == "instead"


@pytest.mark.parametrize(
    ("start", "piece"),
    [(b"", b""), (b"HTTP/1.0 200 OK\r\nX: ", b"x"), (b"HTTP/1.0 200 OK\r\n\r\n", b"x")],
)
def test_a_server_that_stalls_or_drips_runs_out_of_time(server, start, piece):
    server.routes["/a"] = for_ever(start, piece, 0.02)
    with pytest.raises(ResourceError, match=r"timed out.*timeout="):
        read(server, "/a", options={"timeout": 0.2})


def test_an_endless_body_meets_the_limit_on_input(server):
    server.routes["/a"] = for_ever(b"HTTP/1.0 200 OK\r\n\r\n", b"x" * 4096, 0)
    with pytest.raises(infoset.LimitError, match="max_input_bytes"):
        read(server, "/a", limits=Limits(max_input_bytes=10**5))


@pytest.mark.parametrize(
    "remote",
    [
        root(include("{folder}/local.ent", parse="text")),
        root(include("local.ent", parse="text"), 'xml:base="{folder}/"'),
        '<!DOCTYPE r SYSTEM "{folder}/local.ent"><r/>',
        '<!DOCTYPE r [<!ENTITY e SYSTEM "{folder}/local.ent">]><r>&e;</r>',
        """<!DOCTYPE r SYSTEM "urn:mapped" [
        <!ENTITY % hook '<!ENTITY e SYSTEM "{folder}/local.ent">'>]><r>&e;</r>""",
    ],
)
def test_a_remote_document_reaches_only_the_local_files_that_a_catalog_maps(
    server, tmp_path, remote
):
    files = {
        "doc.xml": root(include(f"{server.url}/a")),
        "local.ent": "",
        "dtd/a.dtd": '<!ENTITY % hook "">%hook;<!ENTITY e "mapped">',
        "catalog.xml": '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        '<system systemId="urn:mapped" uri="dtd/a.dtd"/></catalog>',
    }
    resolver = Resolver(hosts=[server.host], roots=[tmp_path], catalogs=[tmp_path / "catalog.xml"])
    server.routes["/a"] = answer('<!DOCTYPE r SYSTEM "urn:mapped"><r>&e;</r>')
    assert full(tmp_path, files, resolver=resolver).document_element.text == "mapped"
    server.routes["/a"] = answer(remote.format(folder=tmp_path.as_uri()))
    with pytest.raises(ResourceError, match="remote resource"):
        full(tmp_path, files, resolver=resolver)


@pytest.mark.parametrize("wrap", ["{}", "<!ENTITY % p '{}'>%p;"])
def test_a_remote_dtd_declares_no_local_entity(server, tmp_path, wrap):
    declaration = f'<!ENTITY e SYSTEM "{(tmp_path / "local.txt").as_uri()}">'
    server.routes["/a.dtd"] = answer(wrap.format(declaration))
    files = {"doc.xml": f'<!DOCTYPE r SYSTEM "{server.url}/a.dtd"><r>&e;</r>', "local.txt": ""}
    with pytest.raises(ResourceError, match="remote resource"):
        full(tmp_path, files, resolver=Resolver(hosts=[server.host]))


XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


@pytest.mark.parametrize(
    ("declaration", "content"),
    [
        ("""<!ENTITY e '<xi:include href="local.txt" parse="text"/>'>""", "&e;"),
        ("""<!ENTITY e '&#60;xi:&#105;nclude href="local.txt" parse="text"/>'>""", "&e;"),
        ('<!ATTLIST xi:include href CDATA "local.txt">', '<xi:include parse="text"/>'),
        ('<!ATTLIST r xml:base CDATA "sub/">', '<xi:include href="local.txt" parse="text"/>'),
    ],
)
def test_a_remote_dtd_neither_writes_nor_redirects_a_local_inclusion(
    server, tmp_path, declaration, content
):
    server.routes["/a.dtd"] = answer(declaration)
    files = {"doc.xml": f'<!DOCTYPE r SYSTEM "a.dtd"><r {XI}>{content}</r>', "a.dtd": declaration}
    files |= {"local.txt": "kept", "sub/local.txt": "kept"}
    resolver = Resolver(hosts=[server.host])
    assert full(tmp_path, files, resolver=resolver).document_element.text == "kept"
    files["doc.xml"] = files["doc.xml"].replace("a.dtd", f"{server.url}/a.dtd")
    with pytest.raises(ResourceError, match=r"counts as remote, since .*/a\.dtd declares"):
        full(tmp_path, files, resolver=resolver)


@pytest.mark.parametrize(
    ("remote", "local"),
    [
        ("""<!ENTITY % hook '<!ENTITY e SYSTEM "local.txt">'>""", "%hook;"),
        ("""<!ENTITY % hook '"local.txt"'>""", "<!ENTITY e SYSTEM %hook;>"),
        ("<!ENTITY % hook 'local.txt'>", """<!ENTITY % id '"%hook;"'><!ENTITY e SYSTEM %id;>"""),
    ],
)
def test_a_local_dtd_lends_no_rights_to_a_remote_parameter_entity(server, tmp_path, remote, local):
    server.routes["/a.ent"] = answer(remote)
    document = '<!DOCTYPE r SYSTEM "l.dtd" [<!ENTITY % a SYSTEM "a.ent">%a;]><r>&e;</r>'
    files = {"doc.xml": document, "a.ent": remote, "l.dtd": local, "local.txt": "kept"}
    resolver = Resolver(hosts=[server.host])
    assert full(tmp_path, files, resolver=resolver).document_element.text == "kept"
    files["doc.xml"] = document.replace("a.ent", f"{server.url}/a.ent")
    with pytest.raises(ResourceError, match="remote resource may not name a local file"):
        full(tmp_path, files, resolver=resolver)


def test_a_document_under_a_remote_dtd_includes_the_local_files_that_it_names(server, tmp_path):
    server.routes["/a.dtd"] = answer(
        '<!ATTLIST xi:include xmlns:xi CDATA #FIXED "http://www.w3.org/2001/XInclude" '
        'parse (xml|text) "text" href CDATA #IMPLIED xml:base CDATA #IMPLIED>'
        '<!ENTITY e "<b>include </b>">'
    )
    document = f'<!DOCTYPE r SYSTEM "{server.url}/a.dtd"><r>&e;<xi:include href="a.txt"/></r>'
    files = {"doc.xml": document, "a.txt": "this"}
    result = full(tmp_path, files, resolver=Resolver(hosts=[server.host]))
    assert result.document_element.text == "include this"


@pytest.mark.parametrize("statuses", [[103], [100, 102, 103, 103, 199]])
def test_interim_answers_are_passed_over(server, statuses):
    def send(handler):
        for status in statuses:
            handler.wfile.write(
                b"HTTP/1.1 %d Wait\r\nContent-Type: a/b; charset=x\r\n\r\n" % status
            )
        answer("<a>é</a>", Content_Length="9")(handler)

    server.routes["/a"] = send
    assert read(server, "/a").text == "é"


def test_endless_interim_answers_are_refused(server):
    server.routes["/a"] = for_ever(b"", b"HTTP/1.1 103 Early Hints\r\n\r\n" * 50, 0.001)
    with pytest.raises(ResourceError, match="interim"):
        read(server, "/a")


DECLARED = '<?xml version="1.0" encoding="ISO-8859-1"?><é/>'


@pytest.mark.parametrize(
    ("media_type", "text", "codec"),
    [
        ("application/xml; charset=iso-8859-1", "<é/>", "utf-8-sig"),
        ("text/plain; charset=utf-8", "é", "utf-16"),
        ("text/plain", "é", "utf-32"),
        ("application/xml; charset=utf-8", DECLARED, "utf-8"),
        ("image/svg+xml", DECLARED, "latin-1"),
        ("Model/X3D+XML", DECLARED, "latin-1"),
        ("text/xml-external-parsed-entity", '<?xml encoding="ISO-8859-1"?>é', "latin-1"),
        ("application/xml-dtd", '<?xml encoding="ISO-8859-1"?><!--é-->', "latin-1"),
        ("text/plain", DECLARED, "utf-8"),
    ],
)
def test_included_text_goes_by_its_mark_then_its_charset_then_xml(server, media_type, text, codec):
    server.routes["/a"] = answer(text.encode(codec), Content_Type=media_type)
    assert read(server, "/a", parse="text").text == text


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """A certificate and a server's context for the loopback address, and for another name."""
    require(shutil.which("openssl"), "the openssl command")
    made = {}
    for name in ("IP:127.0.0.1", "DNS:other.invalid"):
        folder = tmp_path_factory.mktemp("tls")
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 "
            f"-subj /CN=test -addext subjectAltName={name} -keyout key.pem -out cert.pem"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(folder / "cert.pem", folder / "key.pem")
        made[name.partition(":")[0]] = folder / "cert.pem", context
    return made


def test_https_is_read_from_a_server_that_is_trusted(certificates, monkeypatch):
    certificate, context = certificates["IP"]
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with serving(context) as secure:
        secure.routes["/a"] = answer("", 302, Location="b")
        secure.routes["/b"] = answer("<a>safe</a>", Content_Length="11")
        found = read(secure, "/a").child("a")
    assert (found.text, found.base_uri) == ("safe", f"{secure.url}/b")


@pytest.mark.parametrize("served", ["IP", "DNS"], ids=["not trusted", "for another name"])
def test_https_is_refused_with_a_wrong_certificate(certificates, monkeypatch, served):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates["DNS"][0]))
    with serving(certificates[served][1]) as secure:
        with pytest.raises(ResourceError, match="certificate verify failed"):
            read(secure, "/a")
        assert secure.requests == []

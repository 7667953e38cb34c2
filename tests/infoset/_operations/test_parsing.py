import gc
import io

import pytest

import infoset


def test_a_source_is_a_path_or_a_stream(files):
    path = files({"a.xml": "<a/>"})
    with path.open("rb") as stream:
        sources = [path, str(path), stream]
        assert {infoset.parse(source).base_uri for source in sources} == {path.as_uri()}
        assert not stream.closed


def test_the_name_of_an_upload_gives_no_base_uri(files):
    upload = io.BytesIO(b"<a/>")
    upload.name = str(files({"a.xml": "<a/>"}))
    assert infoset.parse(upload).base_uri is None


def test_base_uri_changes_the_base_and_not_the_location(files):
    path = files({"a.xml": "<a/>"})
    root = infoset.parse(path, base_uri="http://x/y").document_element
    assert (root.base_uri, root.location.uri) == ("http://x/y", path.as_uri())


def test_base_uri_may_be_a_path(tmp_path):
    assert infoset.parse_string("<a/>", base_uri=f"{tmp_path}/").base_uri == f"{tmp_path.as_uri()}/"


def test_a_profile_may_be_named():
    assert infoset.parse_string("<a/>", "basic").profile is infoset.BASIC
    assert infoset.parse_string("<a/>").profile is infoset.ID


def test_a_missing_file_is_the_usual_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        infoset.parse(tmp_path / "absent.xml")


@pytest.mark.parametrize("source", ["<a/>", "\n<a>" + "x" * 5000 + "</a>", b"<a/>"])
def test_xml_in_place_of_a_path_points_to_parse_string(source):
    with pytest.raises((FileNotFoundError, TypeError), match="parse_string"):
        infoset.parse(source)


def test_a_path_in_place_of_xml_points_to_parse(tmp_path):
    with pytest.raises(TypeError, match=r"infoset\.parse"):
        infoset.parse_string(tmp_path)


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        assert infoset.parse_string("<a>x</a>").document_element.children
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.parametrize("argument", ["resolver", "limits"])
def test_an_argument_of_the_wrong_type_is_named(argument):
    with pytest.raises(TypeError, match=f"{argument} must be"):
        infoset.parse_string("<a/>", **{argument: "folder"})

import os
import pickle
import signal

import pytest

import infoset
from infoset.extending import Compiled, Files, read_file


class Words(Compiled):
    """The text of each file that the main one lists."""

    def _compile(self, separator):
        files = self._files
        listed = files.parse(files.main).document_element.elements()
        found = (files.follow(each.get("href"), each.base_uri, each.location) for each in listed)
        self.text = separator.join(files.parse(file).document_element.text for file in found)


@pytest.fixture
def main(files):
    listing = '<list><f href="a.xml"/><f href="b.xml"/></list>'
    return files({"list.xml": listing, "a.xml": "<a>one</a>", "b.xml": "<b>two</b>"})


def test_what_is_compiled_pickles_without_its_files(main):
    words = Words(Files(read_file(main)), "+")
    pickled = pickle.dumps(words)
    assert words != Words(Files(read_file(main)), "-")
    for path in main.parent.iterdir():
        path.unlink()
    copy = pickle.loads(pickled)
    assert (copy, copy.text) == (words, "one+two")


def test_the_resolver_decides_what_a_file_may_name(main):
    with pytest.raises(infoset.ResourceError, match="nearby=False"):
        Words(Files(read_file(main), infoset.Resolver(nearby=False)), "+")


def test_a_step_gets_the_settings_of_its_parse_and_may_give_a_result():
    resolver, limits = infoset.Resolver(), infoset.Limits(max_depth=7)
    remark = infoset.Diagnostic("made", "a new document")

    def step(document):
        files = Files.for_step(document)
        assert (files.resolver, files.limits) == (resolver, limits)
        return files.parse_result("<new/>", document, [remark])

    profile = infoset.ID.derive("stepped", steps=[step])
    result = infoset.parse_string("<old/>", profile, resolver=resolver, limits=limits)
    assert (result.document_element.local_name, result.diagnostics) == ("new", (remark,))


def test_a_path_is_no_file():
    with pytest.raises(TypeError, match="read_file"):
        Files("schema.xml")


def test_a_forked_child_does_not_wait_for_a_lock_that_its_parent_held(main):
    words = Words(Files(read_file(main)), "+")
    with words._lock:
        if not (child := os.fork()):
            signal.alarm(10)
            with words._lock:
                os._exit(words.text != "one+two")
    assert os.waitpid(child, 0)[1] == 0

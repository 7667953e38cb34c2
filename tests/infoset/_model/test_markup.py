"""The loop that writes a tree, and the memo of its tags."""

import warnings
from unittest import mock

import pytest
from hypothesis import given

import infoset
from infoset._model import markup
from infoset._operations.writing import markup as writing
from tests.documents import documents, seeded

pytestmark = pytest.mark.filterwarnings("ignore::infoset.NamespaceWarning")

WAYS = [
    infoset.serialize,
    lambda item: infoset.serialize(item, indent=1, cdata=["b", "{*}a"]),
    lambda item: infoset.serialize(item, encoding="shift_jis", indent="\t", doctype=False),
    lambda item: infoset.canonicalize(item, "exclusive", comments=True),
]


def outcomes(document):
    for item in document, *document.descendants():
        for write in WAYS:
            try:
                yield write(item)
            except infoset.WriteError as error:
                yield str(error)


def in_python(document):
    """Each call gets a memo of its own, since the two loops keep different things in one."""

    def loop(top, tags, style, margin):
        style.memo = markup.Memo()
        return markup.python_loop(top, tags, style, margin)

    with mock.patch.object(markup, "_loop", loop):
        return list(outcomes(document))


@seeded(40)
@given(documents(unread=True))
def test_the_loop_in_use_writes_what_the_loop_in_python_writes(text):
    document = infoset.parse_string(text)
    with warnings.catch_warnings(action="ignore", category=infoset.LossWarning):
        assert list(outcomes(document)) == in_python(document)


@pytest.mark.parametrize("character", ["x", "é", "日", "😀"])
@pytest.mark.parametrize("length", [4095, 4096, 8193])
def test_long_text_of_each_width_is_written_whole(character, length):
    run = f"{character * length}&amp;{character * length}"
    text = f'<a k="{run}">{run}</a>'
    assert infoset.to_string(infoset.parse_string(text)) == text


def test_the_memo_of_tags_stays_small():
    for number in range(20):
        names = "".join(f"<n{number}x{each}/>" for each in range(100))
        infoset.serialize(infoset.parse_string(f"<a>{names}</a>"))
    assert len(writing._MEMOS[False].below) < 600

import bz2
import gzip
import lzma

import pytest

import infoset

FORMATS = pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])


def texts_before_the_fault(path, fault):
    found = []
    with pytest.raises(infoset.NotWellFormedError, match=fault):
        found.extend(record.text for record in infoset.iterparse(path, "a"))
    return found


@FORMATS
def test_members_join_and_zeros_may_pad_them(suffix, module, tmp_path):
    path = tmp_path / f"a.{suffix}"
    halves = b"<a>" + b"x" * 200_000, b"", b"</a>"
    path.write_bytes(b"".join(module.compress(half) + bytes(4) for half in halves))
    assert infoset.parse(path).document_element.text == "x" * 200_000


@FORMATS
def test_a_damaged_member_is_not_taken_for_the_end(suffix, module, tmp_path):
    path = tmp_path / f"a.{suffix}"
    path.write_bytes(module.compress(b"<a>1</a>") + b"?" + module.compress(b"<a>2</a>")[1:])
    assert texts_before_the_fault(path, "damaged") == ["1"]


@FORMATS
def test_every_record_comes_before_a_fault_in_the_trailer(suffix, module, tmp_path):
    path, texts = tmp_path / f"a.{suffix}", [str(number**7) for number in range(5000)]
    data = module.compress(f"<r><a>{'</a><a>'.join(texts)}</a></r>".encode())
    path.write_bytes(data[:-2] + bytes([data[-2] ^ 0xFF]) + data[-1:])
    assert texts_before_the_fault(path, "damaged") == texts
    path.write_bytes(data[:-2])
    assert texts_before_the_fault(path, "cut off") == texts

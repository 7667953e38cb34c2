"""All that a reader makes of some bytes, here and in a process that has no compiled code."""

import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import infoset
from infoset._model import access
from infoset._reading.assembly import reading
from tests.snapshots import snapshot


class Serving(infoset.Resolver):
    """Answers from memory, so that nothing is opened."""

    def __init__(self, contents):
        self.contents = contents

    def open(self, request):
        name = request.reference
        return infoset.Resource(f"urn:x:{name}", self.contents.get(name, b""))


def _described(document):
    """Beside the properties: what the lookups give, and what validity turns on."""
    found = []
    for element in document.descendants():
        shape = access.shape_of(element)
        leaves = [each if isinstance(each, str) else None for _, each in access.leaves(element)]
        values = [getattr(value, "parts", value) for value in access.values_of(element)]
        texts = element.text, access.string_of(element, True), element.child_text("{*}b", None)
        counts = access.count_named(element, (None, "a")), len(list(element.elements("{*}a")))
        found.append((shape.spelling, shape.renormalized, leaves, values, texts, counts))
        found.append((element.get("k"), element.get("{*}id"), element.language))
    return found


def outcome(data, profile="id", chunk_size=2**17, files=None, builder="auto", **limits):
    options = {"builder": builder, "limits": infoset.Limits(**limits)}
    if files is not None:
        options["resolver"] = Serving(files)
    found = []
    usual, reading.CHUNK_SIZE = reading.CHUNK_SIZE, chunk_size
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            document = infoset.parse_string(data, profile, **options)
            found += snapshot(document), _described(document)
            found.append(infoset.serialize(document, indent=len(data) % 2 or None))
        except infoset.InfosetError as error:
            found.append((type(error), str(error)))
        finally:
            reading.CHUNK_SIZE = usual
        chunks = [data[start : start + chunk_size] for start in range(0, len(data), chunk_size)]
        try:
            for record in infoset.iterparse(chunks, "{*}b", profile, **options):
                found.append((record.location, record.parent.base_uri, _described(record.document)))
        except infoset.InfosetError as error:
            found.append((type(error), str(error)))
    return repr(found)


class InPython:
    """Call it as you would `outcome`."""

    def __init__(self):
        kept = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tests.twins"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parents[1],
            env=kept | {"INFOSET_PURE_PYTHON": "1", "PYTHONMALLOC": "pymalloc"},
        )

    def __call__(self, *arguments, **options):
        pickle.dump((arguments, options), self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def close(self):
        self._process.communicate()


if __name__ == "__main__":
    assert not infoset.COMPILED
    while sys.stdin.buffer.peek(1):
        arguments, options = pickle.load(sys.stdin.buffer)
        pickle.dump(outcome(*arguments, **options), sys.stdout.buffer)
        sys.stdout.buffer.flush()

"""A message offers only what can be done on the command line."""

import pytest

from tests.commands import run


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (["query", "re:test(., 'a')"], "with --ns. EXSLT is not built in: write matches("),
        (["query", "dyn:evaluate(.)"], "use a function of XPath"),
        (["edit", "--set", "//b", "1", "--delete", "//b"], "make the second in another run"),
        (["edit", "--append", "/a", "<c"], 'the XML "<c" for --append /a is not well-formed'),
        (["dump", "--no-doctype"], "cannot be written with --no-doctype"),
    ],
)
def test_no_remedy_needs_python(arguments, wanted):
    status, _, errors = run(*arguments, "-q", stdin='<!DOCTYPE a SYSTEM "a.dtd"><a><b/>&e;</a>')
    assert status
    assert wanted in errors
    assert "Python" not in errors
    assert "</XML>" not in errors

"""What to write in place of the functions of EXSLT, which users of lxml bring along."""

USUAL_PREFIXES = ("re", "regex", "regexp", "str", "set", "date", "exsl", "dyn")
MATH = ("min", "max", "abs", "power", "highest", "lowest")
_INSTEAD = {
    "test": "matches(text, pattern, flags)",
    "match": "analyze-string(text, pattern, flags)",
    "replace": "replace(text, pattern, replacement)",
    **dict.fromkeys(("tokenize", "split"), "tokenize(text, pattern)"),
    "concat": "string-join(nodes, '')",
    "encode-uri": "encode-for-uri(text)",
    "distinct": "distinct-values(nodes)",
    "difference": "a except b",
    "intersection": "a intersect b",
    "has-same-node": "exists(a intersect b)",
    "node-set": "the argument alone",
    "date-time": "current-dateTime()",
    "year": "year-from-date(date)",
    "format-date": "format-date(date, picture)",
    **{name: f"{name}(numbers)" for name in ("min", "max", "abs")},
    **{name: f"math:{name}(number), with math left unbound" for name in ("sqrt", "log", "exp")},
    "power": "math:pow(base, exponent), with math left unbound",
}


def advice(local_name: str, on_dates: bool) -> str:
    if on_dates and local_name == "difference":
        return "EXSLT is not built in: write xs:date(end) - xs:date(start)"
    instead = f"write {_INSTEAD[local_name]}, or " if local_name in _INSTEAD else ""
    return f"EXSLT is not built in: {instead}give a Python function in functions"

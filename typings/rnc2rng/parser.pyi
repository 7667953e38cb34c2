from collections.abc import Iterator

from rply.token import Token

KEYWORDS: set[str]

class Node: ...
class ParseError(Exception): ...

class State:
    def __init__(self, fn: str | None, src: str) -> None: ...

class _Parser:
    def parse(self, tokenizer: Iterator[Token], state: State | None = None) -> Node: ...

parser: _Parser

"""The validity constraint Element Valid (XML 3), and what standalone asks of content."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, is_whitespace
from infoset._model import access
from infoset._model.access import content_of, shape_of
from infoset._model.declarations import Content, Dtd, ElementDeclaration
from infoset._model.items import Child, Element, Text, UnexpandedEntityReference
from infoset._model.shapes import Shape, Spelling, qualified
from infoset._operations.validation.attributes import NOT_STANDALONE, STANDALONE
from infoset._operations.validation.content_models import ContentModel, State
from infoset._operations.validation.declarations import listed
from infoset._operations.validation.work import Work

_CODE = "element-valid"


class _Names(dict[Shape, str]):
    def __missing__(self, shape: Shape) -> str:
        name = self[shape] = qualified(shape.prefix, shape.local_name)
        return name


class ContentChecker:
    """Checks the children of the elements of one document."""

    def __init__(
        self, dtd: Dtd, standalone: bool, report: Callable[[Child, str, str], None], work: Work
    ) -> None:
        self._dtd = dtd
        self._standalone = standalone
        self._report = report
        self._work = work
        self._names = _Names()
        self._models: dict[str, ContentModel] = {}
        self._mixtures: dict[str, dict[str, None]] = {}

    def check(self, element: Element) -> None:
        name = self._names[shape_of(element)]
        declaration = self._dtd.elements.get(name)
        # As stored, because making an item of every run of text would double the cost.
        stored = content_of(element)
        if declaration is None:
            self._report(element, _CODE, f"the element {abridged(name)} is not declared.")
        elif declaration.content is Content.CHILDREN:
            content = (stored,) if isinstance(stored, str) else stored
            self._check_children(element, declaration, content)
        elif declaration.content is Content.MIXED and not isinstance(stored, str):
            self._check_mixed(element, declaration)
        elif declaration.content is Content.EMPTY and (any(stored) or shape_of(element).spelling):
            message = (
                f"{abridged(name)} is declared EMPTY, so it may hold nothing, "
                "not even white space, a comment or an entity reference."
            )
            self._report(element, _CODE, message)

    def _check_mixed(self, element: Element, declaration: ElementDeclaration) -> None:
        allowed = self._mixtures.get(declaration.name)
        if allowed is None:
            allowed = dict.fromkeys(particle.term for particle in declaration.model)
            self._mixtures[declaration.name] = allowed
        for child in access.child_elements(element):
            name = self._names[shape_of(child)]
            if name not in allowed:
                others = f"text and {listed(allowed)}" if allowed else "only text"
                message = (
                    f"{abridged(name)} is not allowed in {abridged(declaration.name)}, "
                    f"which may hold {others}."
                )
                self._report(child, _CODE, message)

    def _check_children(
        self, element: Element, declaration: ElementDeclaration, content: Sequence[str | Child]
    ) -> None:
        model = self._models.get(declaration.name)
        if model is None:
            model = ContentModel(declaration.model, self._work.spend)
            self._models[declaration.name] = model
        state: State | None = model.start
        names = self._names
        runs: list[str] = []
        for child in content:
            if isinstance(child, str):
                runs.append(child)
            elif isinstance(child, Element):
                if state is not None:
                    name = names[shape_of(child)]
                    following = state.steps.get(name) or model.step(state, name)
                    if following is None:
                        fault = (
                            f"{abridged(name)} is not allowed here in {abridged(declaration.name)}"
                        )
                        self._mismatch(child, fault, model, state)
                    state = following
            elif isinstance(child, Text):
                runs.append(child.content)
            elif isinstance(child, UnexpandedEntityReference):
                # Nothing is known of what it stands for, and it is a finding itself.
                state = None
        if state is not None and not state.complete:
            self._mismatch(element, f"{abridged(declaration.name)} ends too soon", model, state)
        self._check_spacing(element, declaration, "".join(runs))

    def _mismatch(self, element: Element, fault: str, model: ContentModel, state: State) -> None:
        expected = model.expected(state)
        choices = [expected] * bool(expected) + ["its end tag"] * state.complete
        self._report(element, _CODE, f"{fault}. Expected {', or '.join(choices)}.")

    def _check_spacing(self, element: Element, declaration: ElementDeclaration, text: str) -> None:
        if not is_whitespace(text):
            for child in element.children:
                if isinstance(child, Text) and not is_whitespace(child.content):
                    message = (
                        f"{abridged(declaration.name)} may hold only elements, "
                        f'not the text "{abridged(child.content.strip(WHITESPACE), 40)}".'
                    )
                    self._report(child, _CODE, message)
        elif Spelling.ESCAPED_SPACE in shape_of(element).spelling:
            message = (
                f"{abridged(declaration.name)} may hold only elements and plain white space, "
                "not a CDATA section or a character reference."
            )
            self._report(element, _CODE, message)
        elif text and self._standalone and declaration.external:
            message = (
                f"{abridged(declaration.name)} holds white space, and its element content is "
                f"declared {NOT_STANDALONE}"
            )
            self._report(element, STANDALONE, message)

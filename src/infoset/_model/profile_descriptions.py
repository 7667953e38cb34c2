"""A profile in the words that section 6.1 of the Note recommends."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from string import ascii_uppercase

from infoset._model.checks import Check, DtdValidator, language_of, schedule
from infoset._model.profiles import Profile, Step


def describe(profile: Profile) -> str:
    before, after = schedule(profile)
    # In the Note's examples, A is kept for DTD validation wherever that is possible, and the
    # letters after XInclude start at D.
    leads_with_dtd = bool(before) and isinstance(before[0].validator, DtdValidator)
    start = int(profile.reads_external and not leads_with_dtd)
    parts = [_sequence(before, count(start))] if before else []
    if profile.performs_xinclude and profile.checks:
        parts.append("XInclude")
    if after:
        parts.append(_sequence(after, count(max(3, start + len(before)))))
    parts += map(_step, profile.steps)
    additions = ", then ".join(parts)
    if profile.forbids_further_validation:
        if profile.checks:
            ban = "no further validation"
        else:
            ban = "no validation" if profile.reads_external else "no non-DTD validation (A)"
        additions = f"{additions}, and {ban}" if additions else ban
    return (
        "Conforming implementations must process XML documents and make information available as "
        f"required by the {profile.base.name.replace('-', ' ')} XML processor profile"
        f"{', with ' if additions else ''}{additions}."
    )


def _sequence(checks: Sequence[Check], numbers: Iterator[int]) -> str:
    words: list[str] = []
    for check, number in zip(checks, numbers, strict=False):
        if words:
            words.append("followed by" if check.required else "followed optionally by")
        elif not check.required:
            words.append("optional")
        rounds, position = divmod(number, len(ascii_uppercase))
        letter = ascii_uppercase[position] * (rounds + 1)
        if isinstance(check.validator, DtdValidator):
            words.append(f"DTD validation ({letter})")
        else:
            words.append(f"validation ({letter}) using {language_of(check.validator)}")
    return " ".join(words)


def _step(step: Step) -> str:
    return f"the step {getattr(step, '__name__', type(step).__name__)}"

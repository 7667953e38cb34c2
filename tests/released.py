"""Fails if the API or the command line has lost what a commit had: python -m tests.released REV

Each side is described by a process of its own, from the objects themselves.
"""

import enum
import importlib
import inspect
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
SPECIAL = ("__init__", "__call__", "__enter__", "__bool__")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def public_modules(package):
    paths = [*package.glob("*.py"), *package.glob("adapters/*.py"), *package.glob("adapters/*/")]
    names = (path.relative_to(package.parent).with_suffix("").parts for path in paths)
    return ["infoset", *(".".join(parts) for parts in names if not parts[-1].startswith("_"))]


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(name, cls):
    for base in cls.__mro__[1:]:
        if base.__module__ == "builtins" or (base.__name__[0] != "_" and "Error" in base.__name__):
            yield f"{name} is a {base.__name__}", None
    for key in dir(cls):
        value = inspect.getattr_static(cls, key, None)
        value = getattr(value, "__func__", value)
        if key[0] != "_" or (key in SPECIAL and inspect.isfunction(value)):
            yield f"{name}.{key}", parameters(value) if inspect.isfunction(value) else None
    for position, key in enumerate(getattr(cls, "__match_args__", ())):
        yield f"{name} matches {key} at {position}", None
    for member in cls if issubclass(cls, enum.Enum) else ():
        yield f"{name}.{member.name} = {member.value!r}", None


def flags(name, command):
    for parameter in command.params:
        for flag in parameter.opts + parameter.secondary_opts:
            if flag.startswith("-"):
                yield f"{name} {flag}{'' if parameter.is_flag else ' VALUE'}", None
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"{name} {flag} {choice}", None
    for each in getattr(command, "list_commands", lambda _: ())(None):
        yield f"{name} {each}", None
        yield from flags(f"{name} {each}", command.get_command(None, each))


def describe():
    """Each thing that a program may rely on, with its parameters if it is a function."""
    found = {}
    for module_name in public_modules(Path(importlib.import_module("infoset").__file__).parent):
        module = importlib.import_module(module_name)
        for key in module.__all__:
            name, value = f"{module_name}.{key}", getattr(module, key)
            found[name] = parameters(value) if inspect.isfunction(value) else None
            found |= members(name, value) if inspect.isclass(value) else {}
    return found | dict(flags("infoset", importlib.import_module("infoset.adapters.cli").main))


def changes(old, new):
    """How a call that `old` accepts may fail or mean another thing under `new`."""
    now = {name: (position, kind, default) for position, (name, kind, default) in enumerate(new)}
    for position, (name, kind, default) in enumerate(old):
        if kind == "POSITIONAL_ONLY" or position == 0 and name == "self":  # noqa: RUF021
            if position >= len(new) or new[position][1] not in POSITIONAL:
                yield f"it takes nothing in the place of {name}"
        elif name not in now:
            yield f"it has lost {name}"
        elif kind in POSITIONAL and now[name][:2] != (position, kind):
            yield f"{name} has moved"
        elif default is not None and not same_default(default, now[name][2]):
            yield f"the default of {name} is no longer {default}"
    for position, (name, kind, default) in enumerate(new):
        is_new = name not in [each[0] for each in old] and (position >= len(old) or "KEY" in kind)
        if is_new and default is None and not kind.startswith("VAR"):
            yield f"it now needs {name}"


def same_default(old, new):
    """`Limits` may gain fields."""
    return new is not None and (old == new or (old[:7] == "Limits(" and new.startswith(old[:-1])))


def breaks(old, new):
    for name, signature in old.items():
        if name not in new:
            yield f"{name}: it is gone"
        elif signature is not None:
            yield from (f"{name}: {each}" for each in changes(signature, new[name] or []))


def description_of(source):
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-P", __file__, "--describe"]
    return json.loads(subprocess.check_output(command, env=environment))


def main(revision):
    archive = subprocess.check_output(["git", "archive", revision, "src"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        old = description_of(Path(folder, "src"))
    found = list(breaks(old, description_of(ROOT / "src")))
    print(*found, f"{len(old)} things were released in {revision}: {len(found)} broken", sep="\n")
    return bool(found)


if __name__ == "__main__":
    if sys.argv[1] == "--describe":
        print(json.dumps(describe()))
    else:
        sys.exit(main(sys.argv[1]))

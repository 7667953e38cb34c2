"""What pyproject.toml cannot say: the packages under two roots, and the optional extensions."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError


def sources(pattern: str) -> dict[str, Path]:
    """By the dotted names that they install as."""
    found = {}
    for path in sorted(Path("src/infoset").rglob(pattern)):
        if "adapters" not in path.parts:
            found[".".join(path.with_suffix("").parts[1:])] = path
    for path in sorted(Path("src/adapters").rglob(pattern)):
        found[".".join(("infoset", *path.with_suffix("").parts[1:]))] = path
    return found


class BuildAllOrNone(build_ext):
    """Without a working C compiler, the package installs and runs in Python alone."""

    def run(self) -> None:
        # An earlier build in place must not outlive a failure, or it would serve newer sources.
        stale = [Path(self.get_ext_fullpath(each.name)) for each in self.extensions]
        self.parallel = self.parallel or True
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            print(f"infoset will run without its compiled reader: {error}", file=sys.stderr)
            for each in self.extensions:
                stale.append(Path(self.build_lib, self.get_ext_filename(each.name)))
            for path in stale:
                path.unlink(missing_ok=True)
            self.extensions.clear()

    def build_extension(self, ext: Extension) -> None:
        if self.compiler.compiler_type == "unix":
            ext.extra_compile_args = ["-O3", "-g0"]
        super().build_extension(ext)


def extensions() -> list[Extension]:
    if sys.implementation.name != "cpython":
        return []
    return cythonize(
        [Extension(name, [path.as_posix()]) for name, path in sources("*.pyx").items()],
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "wraparound": False,
            "auto_pickle": False,
            "binding": False,
        },
        quiet=True,
    )


setup(
    packages=[name.removesuffix(".__init__") for name in sources("__init__.py")],
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildAllOrNone},
)

"""Small sets of files that name one another."""

import infoset

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def write(folder, files):
    """Write `files`, a mapping of names to text or bytes. Gives the path of the first."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))


def root(content, attributes=""):
    return f"<r {XI} {attributes}>{content}</r>"


def include(href=None, fallback=None, **attributes):
    attributes = {"href": href, **attributes}
    spelled = "".join(
        f' {name.replace("_", "-")}="{value}"'
        for name, value in attributes.items()
        if value is not None
    )
    content = "" if fallback is None else f"<xi:fallback>{fallback}</xi:fallback>"
    return f"<xi:include{spelled}>{content}</xi:include>"


def full(folder, files, **options):
    """The first of `files`, read under the full profile."""
    return infoset.parse(write(folder, files), infoset.FULL, **options)

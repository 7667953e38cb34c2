"""For writers of adapters: reading a schema's files, and importing another library's tree.

`read_file` reads the `Source`, a path or a binary stream, that the user names. `Files` reads and
parses all that this file names, through a resolver and within limits. `Compiled` is a base class
for what is made of them, which then pickles and compares as its files do. `replacing` writes a
file in one step. `CompleteName` is for overloads like those of `parse`: it is the names of the
profiles that give a `Document[Never]`.
"""

from infoset._operations.compiled_files import Compiled
from infoset._operations.files import File, Files, read_file
from infoset._operations.importing import Importer, Name
from infoset._operations.parsing import CompleteName
from infoset._operations.writing.files import replacing
from infoset._reading.sources import Source

__all__ = [
    "Compiled",
    "CompleteName",
    "File",
    "Files",
    "Importer",
    "Name",
    "Source",
    "read_file",
    "replacing",
]

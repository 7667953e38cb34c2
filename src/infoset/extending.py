"""For writers of adapters: reading a schema's files, and importing another library's tree."""

from infoset._operations.compiled_files import Compiled
from infoset._operations.files import File, Files, read_file
from infoset._operations.importing import Importer, Name
from infoset._reading.sources import Source

__all__ = ["Compiled", "File", "Files", "Importer", "Name", "Source", "read_file"]

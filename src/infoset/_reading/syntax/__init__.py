"""From bytes to events: the grammar of XML, apart from the DTD."""

"""From bytes to items: decoding, the DTD, content, and the resources that a document names."""

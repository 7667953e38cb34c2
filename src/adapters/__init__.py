"""What joins the core to the world: parsers, XPath, schemas and the command line."""

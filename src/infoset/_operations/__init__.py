"""What can be done with documents: parse, stream, include, validate, compare, edit and write."""

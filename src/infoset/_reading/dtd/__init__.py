"""The one DTD reader, which serves every builder."""

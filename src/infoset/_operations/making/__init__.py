"""Descriptions of new content, and what their names come to mean where they land."""

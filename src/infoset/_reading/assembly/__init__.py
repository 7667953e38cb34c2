"""From events to items: what the markup means."""

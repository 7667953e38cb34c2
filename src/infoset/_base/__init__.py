"""What all else rests on: errors, places, limits, URIs and the lexical rules."""

"""Our subclass of elementpath's parser, and the tokens in its table."""

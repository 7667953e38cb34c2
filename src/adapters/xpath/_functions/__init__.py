"""The function library: elementpath's, with ours in place of those that are wrong."""

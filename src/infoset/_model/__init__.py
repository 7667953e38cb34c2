"""The information items, and the compact form in which a tree holds them."""

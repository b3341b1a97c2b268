"""The host's share of the search."""

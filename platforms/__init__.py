"""Checks on other platforms and versions. See docs/platforms.md."""

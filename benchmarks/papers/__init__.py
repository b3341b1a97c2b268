"""Reruns the tables of the five papers."""

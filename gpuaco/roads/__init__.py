"""Times, distances and streets from an OSRM server that the user names."""

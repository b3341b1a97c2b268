"""What the papers' algorithms share. `steps` and the modules that it imports are compiled."""

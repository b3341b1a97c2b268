"""What the papers' algorithms share. `swarm`, `desk` and `schedule` run in Python; `steps` is compiled."""

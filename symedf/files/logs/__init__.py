"""Logs of states, read some rows at a time."""

"""Prove a table from its JSON. Only the network reader is shared with the code that made it."""

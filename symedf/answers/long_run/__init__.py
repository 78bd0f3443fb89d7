"""How often each class is late, and what would meet a target."""

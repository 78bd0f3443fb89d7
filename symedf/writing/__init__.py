"""The main job, and how files get to the disk."""

"""Figures. Each is laid out once, as a scene, and then drawn by TikZ or by matplotlib."""

"""Lay out a scene, and draw it with TikZ or matplotlib. It knows no network."""

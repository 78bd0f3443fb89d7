"""What combines tables, theory, simulation and proof."""

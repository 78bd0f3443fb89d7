"""Generated evaluators: one branch-free program, and a printer and template for each target."""

"""What the simulator measures, beside what the theory says."""

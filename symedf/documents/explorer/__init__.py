"""The explorer: one HTML file on which to move the queues and see which formulas hold."""

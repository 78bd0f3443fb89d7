"""Networks: the immutable description that everything else starts from, and its files."""

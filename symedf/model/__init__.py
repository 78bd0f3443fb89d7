"""The network: the immutable description that everything else starts from."""

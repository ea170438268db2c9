"""What the adapters of several families share."""

"""What the core computes and on which clock: configuration, values and timing."""

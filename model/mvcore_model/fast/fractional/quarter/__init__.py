"""The quarter-pixel stage: centres from gradients, passes around them, and the judge."""

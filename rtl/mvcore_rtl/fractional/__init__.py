"""The fractional stage: refines each outcome to half or quarter pixels, on an array of its own."""

"""The fractional stage: half and quarter pixels around the winners of the integer stage."""

"""The integer stage: the rounds of each search on the SAD array, and their winners."""

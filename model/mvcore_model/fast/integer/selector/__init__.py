"""The selector's values: a round of candidates in, its winner out."""

"""The output stage: from verdicts to the rows of the result port, and the statistics."""

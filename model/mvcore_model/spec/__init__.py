"""What is built: options, sizes, latencies and tables. All four views read it."""

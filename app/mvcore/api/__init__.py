"""The commands of the command line, as functions with typed results. `mvcore` has their names."""

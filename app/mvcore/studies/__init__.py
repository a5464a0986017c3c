"""What the commands do. The command line and the API both call these, checks and notes included."""

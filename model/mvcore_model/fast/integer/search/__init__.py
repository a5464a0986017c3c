"""The searches. Each only asks its selector for rounds, and sees no pixels."""

"""The errors that a user is meant to see. Each message is one line that names the cause."""


class MvcoreError(Exception):
    """The base of every error that mvcore raises on purpose."""


class InputError(MvcoreError, ValueError):
    """An option, a file or a frame cannot be used. The command line exits with 2."""


class ToolError(MvcoreError, RuntimeError):
    """A tool is missing or failed, or a check found a mismatch. The command line exits with 1."""

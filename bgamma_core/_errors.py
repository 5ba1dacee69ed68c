"""The library's own exceptions."""


class DataError(ValueError):
    """Data cannot be read or used. The message names the cause and, if there is one, the fix."""

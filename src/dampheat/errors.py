"""The error that users see."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file or key, the cause and the remedy.

    Commands print it without a traceback and exit with status 2.
    """

"""Errors that are shown to the user as they are, with no traceback."""


class TailwatchError(Exception):
    """A failure whose message says what happened and how to mend it."""

    exit_status = 1


class TransientError(TailwatchError):
    """A failure that may pass by itself, so that a scheduled run tries the step again."""


class InputError(TailwatchError):
    """Wrong settings or input."""

    exit_status = 2

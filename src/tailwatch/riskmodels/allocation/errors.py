"""Why no weights could be found."""


class AllocationError(Exception):
    """Its message is a plain sentence for the user; the caller adds the portfolio's name."""

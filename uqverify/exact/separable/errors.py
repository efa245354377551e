"""How a proof about a separable response declines."""


class NotProvedError(Exception):
    """The response does not separate, or one of its integrals has no bound here. It says nothing of the truth."""

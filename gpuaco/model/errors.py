"""The errors that users are meant to see."""


class InputError(ValueError):
    """A problem, plan, file or setting cannot be used; the message names the place and the cause."""


class BackendError(RuntimeError):
    """The back end that was asked for cannot run; the message says why and what to do."""

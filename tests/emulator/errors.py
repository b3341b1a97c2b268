"""Faults are AssertionErrors, so that a back end's handling of real CUDA errors cannot swallow them."""


class KernelFault(AssertionError):
    """A kernel did something that is undefined or fatal on a GPU."""


class Misuse(AssertionError):
    """Host code did something that CuPy would let pass, wrongly or by luck."""


class BuildError(AssertionError):
    """A compiler refused a kernel."""

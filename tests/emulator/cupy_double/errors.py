"""CuPy's exceptions, with its base classes, constructors and messages."""

STATUSES = {
    2: "cudaErrorMemoryAllocation: out of memory",
    35: "cudaErrorInsufficientDriver: CUDA driver version is insufficient for CUDA runtime version",
    46: "cudaErrorDevicesUnavailable: CUDA-capable device(s) is/are busy or unavailable",
    100: "cudaErrorNoDevice: no CUDA-capable device is detected",
    101: "cudaErrorInvalidDevice: invalid device ordinal",
    700: "cudaErrorIllegalAddress: an illegal memory access was encountered",
    702: "cudaErrorLaunchTimeout: the launch timed out and was terminated",
    710: "cudaErrorAssert: device-side assert triggered",
    716: "cudaErrorMisalignedAddress: misaligned address",
    719: "cudaErrorLaunchFailure: unspecified launch failure",
}


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(STATUSES.get(status, f"CUDA error {status}"))
        self.status = status

    def __reduce__(self):
        return type(self), (self.status,)


class CUDADriverError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA driver error {status}")
        self.status = status

    def __reduce__(self):
        return type(self), (self.status,)


class OutOfMemoryError(MemoryError):
    def __init__(self, size, total, limit=0):
        self._figures = size, total, limit
        capped = f", limit set to: {limit:,} bytes" if limit else ""
        super().__init__(
            f"Out of memory allocating {size:,} bytes (allocated so far: {total:,} bytes{capped})."
        )

    def __reduce__(self):
        return type(self), self._figures


class CompileException(Exception):
    """Never raised for a kernel that g++ refuses: that is a BuildError, which no back end should catch."""

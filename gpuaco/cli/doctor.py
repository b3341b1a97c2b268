"""gpuaco doctor"""

from contextlib import closing
from typing import TYPE_CHECKING, Any

from typer import Exit

from gpuaco.cli import display, terminal
from gpuaco.cli.options import AsJson
from gpuaco.cli.status import Status

if TYPE_CHECKING:
    from gpuaco.backends.probe import Probe


def doctor(*, as_json: AsJson = False) -> None:
    """Show versions, hardware and the back end that would be used, and test the GPU if there is one."""
    from gpuaco.backends.probe import probe
    from gpuaco.bench import machine
    from gpuaco.native.cache import writable_folder

    found = probe()
    report: dict[str, Any] = {
        "versions": machine.versions(found),
        "hardware": machine.hardware(found),
        "cache": str(writable_folder() or "none"),
        "backend": "cuda" if found.works else "cpu",
        "backend_reason": found.message,
        "parity": _parity(found),
    }
    if as_json:
        terminal.out_json(report)
    else:
        display.facts(_facts(report))
    raise Exit(Status.FAILED if report["parity"]["status"] == "failed" else Status.DONE)


def _parity(found: "Probe") -> dict[str, str]:
    if found.device is None:
        return {"status": "skipped", "message": "no GPU is in use"}
    from gpuaco.algorithms.parity import check
    from gpuaco.backends.cuda import CudaDevice, GpuMemoryError
    from gpuaco.model.errors import BackendError

    terminal.tell("Checking that the kernels agree with their CPU twins")
    try:
        with closing(CudaDevice(found.device.index)) as device:
            check(device)
    except (BackendError, GpuMemoryError) as error:
        return {"status": "failed", "message": str(error)}
    return {"status": "passed", "message": "the kernels agree with their CPU twins"}


def _facts(report: dict[str, Any]) -> list[tuple[str, str]]:
    hardware = report["hardware"]
    gpus = [
        (
            f"GPU {gpu['index']}",
            f"{gpu['name']}, sm_{gpu['architecture']}, {gpu['multiprocessors']} multiprocessors, "
            f"{gpu['memory_bytes'] / 2**30:.0f} GiB",
        )
        for gpu in hardware["gpus"]
    ]
    return [
        ("Versions", ", ".join(f"{name} {version}" for name, version in report["versions"].items())),
        ("System", hardware["system"]),
        ("Processor", hardware["processor"]),
        ("Cores", str(hardware["cores"])),
        ("Cache", report["cache"]),
        *gpus,
        ("Back end", "{backend}: {backend_reason}".format(**report)),
        ("Parity", "{status}: {message}".format(**report["parity"])),
    ]

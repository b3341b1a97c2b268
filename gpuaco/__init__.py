"""Vehicle routing with time windows, by ant colonies on GPUs and CPUs.

Names are loaded on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpuaco.version import __version__ as __version__

if TYPE_CHECKING:
    from gpuaco.algorithms import solve as solve
    from gpuaco.batch import iter_batch as iter_batch
    from gpuaco.batch import solve_batch as solve_batch
    from gpuaco.comparison.running import Comparison as Comparison
    from gpuaco.comparison.running import compare as compare
    from gpuaco.formats import read as read
    from gpuaco.formats import read_plan as read_plan
    from gpuaco.model.errors import BackendError as BackendError
    from gpuaco.model.errors import InputError as InputError
    from gpuaco.model.evaluate import Evaluation as Evaluation
    from gpuaco.model.evaluate import evaluate as evaluate
    from gpuaco.model.generate import generate as generate
    from gpuaco.model.plan import Progress as Progress
    from gpuaco.model.plan import Route as Route
    from gpuaco.model.plan import Stop as Stop
    from gpuaco.model.problem import Balance as Balance
    from gpuaco.model.problem import Break as Break
    from gpuaco.model.problem import Customer as Customer
    from gpuaco.model.problem import Depot as Depot
    from gpuaco.model.problem import Problem as Problem
    from gpuaco.model.problem import Shipment as Shipment
    from gpuaco.model.problem import Timing as Timing
    from gpuaco.model.problem import Travel as Travel
    from gpuaco.model.problem import VehicleType as VehicleType
    from gpuaco.model.simulate import Simulation as Simulation
    from gpuaco.model.simulate import simulate as simulate
    from gpuaco.plan import Plan as Plan
    from gpuaco.replanning import Replan as Replan
    from gpuaco.replanning import replan as replan

_MODULES = {
    "BackendError": "model.errors",
    "Balance": "model.problem",
    "Break": "model.problem",
    "Comparison": "comparison.running",
    "Customer": "model.problem",
    "Depot": "model.problem",
    "Evaluation": "model.evaluate",
    "InputError": "model.errors",
    "Plan": "plan",
    "Problem": "model.problem",
    "Progress": "model.plan",
    "Replan": "replanning",
    "Route": "model.plan",
    "Shipment": "model.problem",
    "Simulation": "model.simulate",
    "Stop": "model.plan",
    "Timing": "model.problem",
    "Travel": "model.problem",
    "VehicleType": "model.problem",
    "compare": "comparison.running",
    "evaluate": "model.evaluate",
    "generate": "model.generate",
    "iter_batch": "batch",
    "read": "formats",
    "read_plan": "formats",
    "replan": "replanning",
    "simulate": "model.simulate",
    "solve": "algorithms",
    "solve_batch": "batch",
}

if not TYPE_CHECKING:
    # Hidden from type checkers, so that they still catch a misspelt name.
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'gpuaco' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"gpuaco.{_MODULES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*_MODULES, "__version__"]

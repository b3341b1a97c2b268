"""Small problems, and a search to run one step of an algorithm on."""

import time

import gpuaco
from gpuaco.backends import device
from gpuaco.backends.cpu import CpuDevice
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search.budget import Budget
from gpuaco.search.state import Search

PAPERS = ("aco", "acs", "avnsaca", "haco", "acs-bso", "iaco", "its")
DEVICE = CpuDevice()


def problem_at(points, *, capacity=None, windows=None, **more):
    """Customers with a demand of 1 around a depot at the origin."""
    customers = [{"id": k, "x": x, "y": y, "demand": 1} for k, (x, y) in enumerate(points)]
    for customer, window in zip(customers, windows or (), strict=False):
        customer["window"] = window
    return gpuaco.Problem.from_dict(
        {
            "depots": [{"id": "depot", "x": 0, "y": 0}],
            "vehicle_types": [{"id": "van", "capacity": capacity}],
            "customers": customers,
        }
        | more
    )


def search_on(problem, iterations=None, seed=0):
    return Search(problem, pack(problem), DEVICE, seed, Budget(None, iterations, time.perf_counter()), None)


def run(task):
    return device.run(task, DEVICE)


def routes(*routes):
    return Routes.of((0, route) for route in routes)


def routes_of(workspace):
    return [stops.tolist() for _, stops in workspace.solution().routes]


def cost_of(workspace):
    return workspace.search.packed.cost(workspace.solution())

"""Closed loops of do-mpc, with CasADi's Ipopt and with arcnlp in its place.

pip install . do-mpc && python3 benches/closed_loops.py [ROUNDS]

Each loop runs in a process of its own, and the two solvers take turns. The time is the processor
time of all calls of `make_step`, which holds do-mpc's own work and CasADi's evaluations too. Of the
rounds, the quickest counts. The reactor's objective is nearly flat in one control, which Ipopt's
default tolerance leaves unsettled, so the controls are also compared with those of a tighter one.
"""

import json
import os
import subprocess
import sys
import time
import warnings
from typing import Any

import casadi
import numpy as np

STEPS = 40
TIGHT = {"ipopt.tol": 1e-12, "ipopt.bound_relax_factor": 0}


def reactor(do_mpc: Any, symbols: str, robust_horizon: int) -> tuple[Any, list[float]]:
    """Klatt and Engell's stirred tank, with two uncertain coefficients."""
    model = do_mpc.model.Model("continuous", symbols)
    a, b, tank, jacket = (model.set_variable("_x", name) for name in ("a", "b", "tank", "jacket"))
    flow, heat = (model.set_variable("_u", name) for name in ("flow", "heat"))
    alpha, beta = (model.set_variable("_p", name) for name in ("alpha", "beta"))
    kelvin, capacity, exchange = tank + 273.15, 0.9342 * 3.01, 4032 * 0.215
    first = beta * 1.287e12 * casadi.exp(-9758.3 / kelvin) * a
    second = 1.287e12 * casadi.exp(-9758.3 / kelvin) * b
    third = 9.043e9 * casadi.exp(-alpha * 8560 / kelvin) * a**2
    released = -(4.2 * first - 11 * second - 41.85 * third) / capacity
    model.set_rhs("a", flow * (5.1 - a) - first - third)
    model.set_rhs("b", first - second - flow * b)
    cooling = exchange * (jacket - tank) / (capacity * 10.01)
    model.set_rhs("tank", released + flow * (130 - tank) + cooling)
    model.set_rhs("jacket", (heat + exchange * (tank - jacket)) / 10)
    model.setup()

    mpc = do_mpc.controller.MPC(model)
    mpc.set_param(n_horizon=20, n_robust=robust_horizon, t_step=0.005, collocation_ni=2)
    for kind, name, lower, upper, scale in (
        ("_x", "a", 0.1, 2, 1),
        ("_x", "b", 0.1, 2, 1),
        ("_x", "tank", 50, np.inf, 100),
        ("_x", "jacket", 50, 140, 100),
        ("_u", "flow", 5, 100, 100),
        ("_u", "heat", -8500, 0, 2000),
    ):
        mpc.bounds["lower", kind, name], mpc.bounds["upper", kind, name] = lower, upper
        mpc.scaling[kind, name] = scale
    miss = (model.x["b"] - 0.6) ** 2
    mpc.set_objective(mterm=miss, lterm=miss)
    mpc.set_rterm(flow=0.1, heat=1e-3)
    mpc.set_nl_cons("hot", model.x["tank"], ub=140, soft_constraint=True, penalty_term_cons=100)
    mpc.set_uncertainty_values(alpha=[1, 1.05, 0.95], beta=[1, 1.1, 0.9])
    return mpc, [0.8, 0.5, 134.14, 130]


def oscillator(do_mpc: Any, symbols: str) -> tuple[Any, list[float]]:
    """Van der Pol's, with bounds on the force and the speed."""
    model = do_mpc.model.Model("continuous", symbols)
    place, speed = (model.set_variable("_x", name) for name in ("place", "speed"))
    force = model.set_variable("_u", "force")
    model.set_rhs("place", speed)
    model.set_rhs("speed", (1 - place**2) * speed - place + force)
    model.setup()

    mpc = do_mpc.controller.MPC(model)
    mpc.set_param(n_horizon=30, t_step=0.1)
    miss = model.x["place"] ** 2 + model.x["speed"] ** 2
    mpc.set_objective(mterm=miss, lterm=miss + 0.1 * model.u["force"] ** 2)
    mpc.set_rterm(force=0.01)
    mpc.bounds["lower", "_u", "force"], mpc.bounds["upper", "_u", "force"] = -1, 1
    mpc.bounds["lower", "_x", "speed"] = -0.5
    return mpc, [1.5, 0.5]


LOOPS: dict[str, Any] = {
    "reactor, SX": lambda do_mpc: reactor(do_mpc, "SX", 0),
    "reactor, MX": lambda do_mpc: reactor(do_mpc, "MX", 0),
    "reactor, 9 scenarios, SX": lambda do_mpc: reactor(do_mpc, "SX", 1),
    "oscillator, SX": lambda do_mpc: oscillator(do_mpc, "SX"),
    "oscillator, MX": lambda do_mpc: oscillator(do_mpc, "MX"),
}


def run(name: str, options: dict[str, Any]) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    import do_mpc

    mpc, start = LOOPS[name](do_mpc)
    mpc.settings.supress_ipopt_output()
    mpc.settings.nlpsol_opts.update(options)
    mpc.setup()
    plant = do_mpc.simulator.Simulator(mpc.model)
    plant.set_param(t_step=mpc.settings.t_step)
    if mpc.model.n_p:
        plant.set_p_fun(lambda _: plant.get_p_template()(1))
    plant.setup()
    state = mpc.x0 = plant.x0 = np.array(start)
    mpc.set_initial_guess()
    controls, iterations, seconds = [], 0, 0.0
    for _ in range(STEPS):
        began = time.process_time()
        control = mpc.make_step(state)
        seconds += time.process_time() - began
        if not mpc.solver_stats["success"]:
            raise SystemExit(f"{name}: {mpc.solver_stats['return_status']}")
        iterations += mpc.solver_stats["iter_count"]
        controls.append(control.ravel().tolist())
        state = plant.make_step(control)
    return {"controls": controls, "iterations": iterations, "seconds": seconds}


def apart(name: str, solver: str) -> Any:
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, __file__, solver, name], env=environment)
    return json.loads(output.splitlines()[-1])


def difference(first: Any, second: Any) -> float:
    """The largest one of a control, beside that control's largest value."""
    controls = np.array(second["controls"])
    return float((np.abs(first["controls"] - controls).max(0) / np.abs(controls).max(0)).max())


def compare(rounds: int) -> None:
    print(
        "loop | iterations | Ipopt's | seconds | Ipopt's | ratio | our controls from Ipopt's |",
        end=" ",
    )
    print("from tight ones | Ipopt's from tight ones")
    for name in LOOPS:
        pairs = [[apart(name, solver) for solver in ("arcnlp", "ipopt")] for _ in range(rounds)]
        ours, theirs = (
            min(runs, key=lambda run: run["seconds"]) for runs in zip(*pairs, strict=True)
        )
        tight = apart(name, "tight")
        print(
            f"{name} | {ours['iterations']} | {theirs['iterations']} | {ours['seconds']:.3f} |",
            f"{theirs['seconds']:.3f} | {ours['seconds'] / theirs['seconds']:.2f} |",
            f"{difference(ours, theirs):.0e} | {difference(ours, tight):.0e} |",
            f"{difference(theirs, tight):.0e}",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) < 3:
        compare(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
    else:
        if sys.argv[1] == "arcnlp":
            import arcnlp.casadi

            arcnlp.casadi.enable()
        print(json.dumps(run(sys.argv[2], TIGHT if sys.argv[1] == "tight" else {})))

"""Models that know nothing of arcnlp. `python casadi_models.py NAME [enable]` prints a result as JSON."""

import contextlib
import json
import pickle
import signal
import subprocess
import sys

import casadi
import numpy as np

QUIET = {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes", "ipopt.tol": 1e-10}
STEPS = 20


def listed(*values):
    return np.concatenate([np.ravel(casadi.DM(value).full()) for value in values]).tolist()


def oscillator(options):
    """Van der Pol's, with the first state and a weight as parameters."""
    opti = casadi.Opti()
    x, u = opti.variable(2, STEPS + 1), opti.variable(STEPS)
    first, weight = opti.parameter(2), opti.parameter()
    for k in range(STEPS):
        slope = casadi.vertcat((1 - x[1, k] ** 2) * x[0, k] - x[1, k] + u[k], x[0, k])
        opti.subject_to(x[:, k + 1] == x[:, k] + 0.2 * slope)
    opti.subject_to([x[:, 0] == first, opti.bounded(-0.75, u, 1), x[0, :] >= -0.3])
    opti.minimize(casadi.sumsqr(x) + weight * casadi.sumsqr(u))
    opti.set_value(first, [0, 1])
    opti.set_value(weight, 1)
    opti.solver("ipopt", options)
    return opti, first, weight, u


def series():
    found = []
    for more in ({}, {"expand": True, "detect_simple_bounds": True}):
        opti, first, weight, _ = oscillator({**QUIET, **more, "ipopt.warm_start_init_point": "yes"})
        for state, price in (([0, 1], 1), ([0.1, 0.9], 0.3), ([0.5, -0.5], 2)):
            opti.set_value(first, state)
            opti.set_value(weight, price)
            solution = opti.solve()
            assert solution.stats()["return_status"] == "Solve_Succeeded"
            found += listed(*map(solution.value, (opti.f, opti.x, opti.lam_g)))
            opti.set_initial(solution.value_variables())
            opti.set_initial(opti.lam_g, solution.value(opti.lam_g))
    return found


def functions():
    """The solve as a function: pickled, differentiated, and mapped over threads."""
    opti, first, weight, u = oscillator({**QUIET, "clip_inactive_lam": True})
    control = pickle.loads(pickle.dumps(opti.to_function("control", [first, weight], [u])))
    states = np.array([[0, 0.1, 0.5, 0.2], [1, 0.9, -0.5, 0.2]])
    mapped = control.map(4, "thread", 2)(states, 1)
    return listed(mapped, *control.jacobian()([0.2, 0.2], 1, 0))


def hs71(options):
    x = casadi.MX.sym("x", 4)
    g = casadi.vertcat(x[0] * x[1] * x[2] * x[3], casadi.sumsqr(x))
    model = {"x": x, "f": x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], "g": g}
    solver = casadi.nlpsol("solver", "ipopt", model, options)
    result = solver(x0=[1, 5, 5, 1], lbx=1, ubx=5, lbg=[25, 40], ubg=[casadi.inf, 40])
    return listed(*(result[key] for key in ("f", "x", "g", "lam_x", "lam_g"))), solver.stats()


def shapes():
    """No Hessian, no constraints, a constraint without entries, and a fixed variable."""
    found, _ = hs71({**QUIET, "ipopt.hessian_approximation": "limited-memory", "ipopt.tol": 1e-8})
    x = casadi.SX.sym("x", 2)
    for g, bounds in (([], {}), (casadi.SX(1), {"ubg": 2}), ([], {"lbx": [1, 0], "ubx": [1, 9]})):
        model = {"x": x, "f": casadi.sumsqr(x - 3), "g": g}
        result = casadi.nlpsol("solver", "ipopt", model, QUIET)(**bounds)
        found += listed(result["x"], result["lam_x"])
    return found


def idle():
    """The iterations and the solution, without and with variables that no function has."""
    found = []
    for count in (2, 5):
        x = casadi.SX.sym("x", count)
        model = {"x": x, "f": 1e-6 * casadi.sumsqr(x[:2] - 3), "g": x[0] - 2 * x[1]}
        solver = casadi.nlpsol("solver", "ipopt", model, QUIET)
        lower = [-casadi.inf] * 3 + [0, 9]
        result = solver(x0=7, lbx=lower[:count], lbg=0, ubg=0)
        found.append([solver.stats()["iter_count"], *listed(result["x"])])
    # This Hessian hides that f depends on the second variable, whose slope is 0 at the start.
    x, rest = (
        casadi.SX.sym("x", 2),
        [casadi.SX.sym("p", 0), casadi.SX.sym("weight"), casadi.SX.sym("y", 0)],
    )
    hessian = casadi.Function("hessian", [x, *rest], [casadi.diagcat(2 * rest[1], casadi.SX(1, 1))])
    model = {"x": x, "f": (x[0] - 1) ** 2 - x[0] * x[1]}
    options = {**QUIET, "hess_lag": hessian}
    return [
        *found,
        listed(casadi.nlpsol("solver", "ipopt", model, options)(lbx=[-9, -1], ubx=[9, 1])["x"]),
    ]


def endings():
    found = [hs71({**QUIET, "ipopt.max_iter": 2})[1]]
    x = casadi.SX.sym("x")
    solver = casadi.nlpsol("solver", "ipopt", {"x": x, "f": x, "g": x**2}, QUIET)
    solver(x0=1, ubg=-1)
    found.append(solver.stats())
    found = [[stats["return_status"], stats["success"]] for stats in found]
    for wrong in ({"ipopt.no_such_option": 1}, {"ipopt.tol": -1.0}):
        try:
            hs71({**QUIET, **wrong})
        except RuntimeError:
            found.append("refused")
    return found


def watched():
    opti, *_ = oscillator(QUIET)
    seen = []
    opti.callback(lambda number: seen.append((number, opti.debug.value(opti.f))))
    solution = opti.solve()
    stats = solution.stats()
    numbers, values = zip(*seen, strict=True)
    return [
        list(numbers) == list(range(stats["iter_count"] + 1)),
        np.allclose(values, stats["iterations"]["obj"]),
        bool(abs(values[-1] - solution.value(opti.f)) < 1e-8),
    ]


def interrupted():
    """Ctrl-C comes amid a solve of thousands of iterations. The next solve is whole."""
    x, end = casadi.SX.sym("x", 3000), casadi.SX.sym("end")
    f = casadi.sumsqr(10 * (x[1:] - x[:-1] ** 2)) + casadi.sumsqr(end - x[:-1])
    options = {**QUIET, "ipopt.max_iter": 10**6}
    solver = casadi.nlpsol("solver", "ipopt", {"x": x, "p": end, "f": f}, options)
    sender = subprocess.Popen(["sh", "-c", "sleep 0.3; kill -INT $PPID"])
    with contextlib.suppress(KeyboardInterrupt):
        solver(x0=-1.2, p=1)
    sender.wait()
    first = solver.stats()["return_status"]
    solver(x0=1.01, p=1)
    return [first, solver.stats()["return_status"]]


def logged():
    return hs71({"print_time": False, "ipopt.print_user_options": "yes"})[0]


def own_settings():
    return hs71({**QUIET, "ipopt.arcnlp": "hessian=quasi-newton retry=false"})[1][
        "n_call_nlp_hess_l"
    ]


if __name__ == "__main__":
    # A job in the background of a shell begins with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.argv[2:] == ["enable"]:
        import arcnlp.casadi

        arcnlp.casadi.enable()
    result = globals()[sys.argv[1]]()
    with open("/proc/self/maps") as maps:
        is_ipopt = "/libipopt.so" in maps.read()
    print(json.dumps({"result": result, "is_ipopt": is_ipopt, "release": casadi.__version__}))

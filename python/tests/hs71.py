"""Hock and Schittkowski's problem 71, with their solution and Ipopt's multipliers."""

import numpy as np

START = [1.0, 5.0, 5.0, 1.0]
X = [1.0, 4.7429996, 3.8211500, 1.3794083]
OBJECTIVE = 17.0140173
Y = [-0.5522937, 0.1614686]
Z = [1.0878712, 0.0, 0.0, 0.0]


def objective(x):
    return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]


def gradient(x):
    total = x[0] + x[1] + x[2]
    return np.array([x[3] * (x[0] + total), x[0] * x[3], x[0] * x[3] + 1, x[0] * total])


def objective_hessian(x):
    a, d, e = x[0], x[3], 2 * x[0] + x[1] + x[2]
    return np.array([[2 * d, d, d, e], [d, 0, 0, a], [d, 0, 0, a], [e, a, a, 0]])


def constraints(x):
    return np.array([np.prod(x), x @ x])


def jacobian(x):
    return np.array([np.prod(x) / x, 2 * x])


def constraint_hessian(x, y):
    return y[0] * np.prod(x) / np.outer(x, x) * (1 - np.eye(4)) + 2 * y[1] * np.eye(4)


def near(values, expected, tolerance=1e-5):
    np.testing.assert_allclose(values, expected, rtol=0, atol=tolerance)

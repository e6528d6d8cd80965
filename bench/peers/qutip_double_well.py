"""The double well of bench/problems/double-well.toml with QuTiP's sesolve. Prints seconds and the L2 error.

The basis size, its frequency and the solver's tolerances are the fastest found that keep the error under 1e-8.
Building the operators is not timed, and neither are any observables.
"""
import sys
import time

import numpy as np
from numpy.typing import NDArray
import qutip

ETA = 1.3544
TIMES = np.linspace(0, 160, 1601)


def problem(size: int, frequency: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The Hamiltonian and the initial state in the eigenbasis of an oscillator."""
    lower = np.diag(np.sqrt(np.arange(1, 300)), 1)
    x = (lower + lower.T) / np.sqrt(2 * frequency)
    kinetic = -frequency / 4 * (lower - lower.T) @ (lower - lower.T)
    square = x @ x
    shifted = x + np.sqrt(2 * ETA) * np.eye(len(x))
    state = np.linalg.eigh(kinetic + shifted @ shifted / 2)[1][:, 0]
    return (kinetic + square @ square / (16 * ETA) - square / 2)[:size, :size], state[:size]


def measure(size: int, frequency: float, tolerance: float) -> tuple[float, float]:
    full, start = problem(200, frequency)
    energies, vectors = np.linalg.eigh(full)
    exact = vectors @ (np.exp(-1j * energies * TIMES[-1]) * (vectors.T @ start))
    hamiltonian, state = qutip.Qobj(full[:size, :size]).tidyup(1e-13), qutip.Qobj(start[:size])
    options = qutip.Options(atol=tolerance, rtol=tolerance, nsteps=10**8, normalize_output=False, tidy=False)
    qutip.settings.auto_tidyup = False
    seconds = []
    for _ in range(3):
        before = time.perf_counter()
        end = qutip.sesolve(hamiltonian, state / state.norm(), TIMES, options=options).states[-1]
        seconds.append(time.perf_counter() - before)
    return min(seconds), float(np.linalg.norm(np.pad(end.full()[:, 0], (0, 200 - size)) - exact))


if __name__ == "__main__":
    arguments = sys.argv[1:] or ["94", "1.8", "1e-12"]
    print(*measure(int(arguments[0]), float(arguments[1]), float(arguments[2])))

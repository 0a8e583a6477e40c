"""The paper's algorithm in plain NumPy: an oracle for tests and a yardstick for speed.

It shares no code with the library. Only the misprinted closed form for z is corrected.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.csgraph import connected_components


def project_on_orbits(X, U):
    """Each row of X, turned by the phase that brings it closest to that row of U."""
    return X * np.exp(1j * np.angle(np.sum(X.conj() * U, axis=1)))[:, None]


def prox(A, thresholds, q):
    """The proximal map of thresholds[l] · ‖row l‖_q, over complex moduli."""
    t = thresholds[:, None]
    if q == 2:
        norms = np.linalg.norm(A, axis=1, keepdims=True)
        return A * np.maximum(0, 1 - t / np.maximum(norms, 1e-300))
    moduli = np.abs(A)
    if q == 1:
        kept = np.maximum(moduli - t, 0)
    else:
        falling = -np.sort(-moduli, axis=1)
        caps = ((np.cumsum(falling, axis=1) - t) / np.arange(1, A.shape[1] + 1)).max(axis=1)
        kept = np.minimum(moduli, np.maximum(caps, 0)[:, None])
    return A * kept / np.maximum(moduli, 1e-300)


def paper_path(X, weights, lambdas, q=2, *, tol=1e-6, max_iter=5000, rho=1.0):
    """Yield (objective, centroids, converged) at each λ, warm-started, from the alignment given.

    It stops as the library does: every ten iterations, on the relative duality gap.
    """
    n = len(X)
    heads, tails = np.nonzero(np.triu(weights, 1))
    w = weights[heads, tails]
    D = np.eye(n)[heads] - np.eye(n)[tails]
    factor = cho_factor(np.eye(n) + rho * D.T @ D)
    order = np.inf if q == "inf" else q
    U = X.copy()
    V = D @ U
    Z = np.zeros_like(V)
    for lam in lambdas:
        for iteration in range(1, max_iter + 1):
            pull = rho * D.T @ (V - Z)
            for _ in range(10):
                previous, U = U, cho_solve(factor, project_on_orbits(X, U) + pull)
                if np.linalg.norm(U - previous) ** 2 <= tol * np.linalg.norm(U) ** 2:
                    break
            differences = D @ U
            V = prox(differences + Z, lam * w / rho, q)
            Z = Z + differences - V
            if iteration % 10 and iteration < max_iter:
                continue

            fused = ~V.any(axis=1)
            labels = connected_components(D[fused].T @ D[fused] != 0)[1]
            together = labels[:, None] == labels
            centroids = together @ U / together.sum(axis=1, keepdims=True)
            aligned = project_on_orbits(X, centroids)
            objective = 0.5 * np.linalg.norm(centroids - aligned) ** 2
            objective += lam * w @ np.linalg.norm(D @ centroids, order, axis=1)
            forces = rho * D.T @ Z
            floor = np.vdot(forces, aligned).real - 0.5 * np.linalg.norm(forces) ** 2
            if objective - floor <= tol * objective:
                break
        yield objective, centroids, objective - floor <= tol * objective

"""The textbook way, as a baseline: the same job through dense normal equations and an explicit inverse.

Reading and provisional coordinates are Pima's own, and nothing is written, which flatters the baseline.
"""

import sys
from pathlib import Path

import numpy as np

from pima.adjust.adjustment import PLAN, network_of
from pima.adjust.start.find import find_start
from pima.read.job.assemble import read_job
from pima.read.job.folder import gather
from pima.reduce.projection import to_grid
from pima.reduce.survey import reduce_job

if __name__ == "__main__":
    job = read_job(gather([Path(sys.argv[1])]))
    start = find_start(job, reduce_job(job)[0])[0]
    network = network_of(job, to_grid(job, start.survey, start.places, start.true_heights)[0], start.coordinates, PLAN)
    state, weights = network.initial_state(), network.weights
    for _ in range(3):
        design, residuals = network.design.linearise(state)
        normal = (design.T @ weights @ design).toarray()
        state = state.moved(network.unknowns, -np.linalg.solve(normal, design.T @ (weights @ residuals)))
    inverse = np.linalg.inv(normal)
    parts = (design[k : k + 2000] for k in range(0, design.shape[0], 2000))
    explained = np.concatenate([np.asarray(part.multiply(part @ inverse).sum(axis=1)) for part in parts])
    print("redundancy", (1 - weights.diagonal() * explained).sum())

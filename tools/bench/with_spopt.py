"""Solves one case with spopt and HiGHS, in spopt's own environment: COSTS.npy COUNT MODEL SECONDS.

It prints a line when it starts, and then its value and its seconds.
"""

import sys
import time

import numpy as np
import pulp
from spopt.locate import PCenter, PMedian

if __name__ == "__main__":
    costs, count = np.load(sys.argv[1]), int(sys.argv[2])
    print("started", flush=True)
    start = time.perf_counter()
    if sys.argv[3] == "mean":
        model = PMedian.from_cost_matrix(costs, np.ones(len(costs)), count)
    else:
        model = PCenter.from_cost_matrix(costs, count)
    model.solve(pulp.HiGHS(msg=False, timeLimit=float(sys.argv[4])), results=False)
    print(model.problem.objective.value(), time.perf_counter() - start)

"""Run LabUQ on the problem of problem.toml, and write the files that suite.toml names."""

import csv
from pathlib import Path

import numpy as np
from labuq import Study, normal_rule

RESULTS = Path(__file__).parent / "results"


def write(name, header, rows):
    with (RESULTS / name).open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


RESULTS.mkdir(exist_ok=True)
study = Study(lambda a, b: a * b + a**2 + 3 * b, means=[1, 2], stds=[0.5, 1])
rng = np.random.default_rng(1)

write("rule.csv", ["x", "w"], zip(*normal_rule(5), strict=True))
write("pce.csv", ["a", "b", "coefficient"], study.projection(order=2, nodes=3))
write("variance.csv", ["nodes", "variance"], study.convergence(range(1, 7)))
sizes = [1_000, 10_000, 100_000] * 4
write("probability.csv", ["samples", "probability"], [(n, study.probability(2, n, rng)) for n in sizes])
indices = study.sobol(50_000, rng)
write("sobol.csv", ["input", "S1", "ST"], [("a", *indices[0]), ("b", *indices[1])])

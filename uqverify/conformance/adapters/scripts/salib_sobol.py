from SALib.analyze.sobol import analyze
from SALib.sample.sobol import sample


def sampled_sobol(dists, bounds, f, samples, seed):
    names = [f"x{i + 1}" for i in range(len(dists))]
    problem = {"num_vars": len(dists), "names": names, "dists": dists, "bounds": bounds}
    x = sample(problem, samples, calc_second_order=False, seed=seed)
    found = analyze(problem, f(x.T), calc_second_order=False, seed=seed)
    return {"first": found["S1"].tolist(), "total": found["ST"].tolist()}

from scipy import stats


def sample(dist, size, seed):
    return {"values": dist.rvs(size=size, random_state=seed).tolist()}


def sampled_sobol(dists, f, samples, seed):
    found = stats.sobol_indices(func=f, n=samples, dists=dists, rng=seed)
    return {"first": found.first_order.tolist(), "total": found.total_order.tolist()}

import chaospy as cp


def triple_products(dist, triples):
    p = cp.generate_expansion(max(map(max, triples)), dist, normed=True)
    return {
        "scaling": "orthonormal",
        "values": [float(cp.E(p[i] * p[j] * p[k], dist)) for i, j, k in triples],
    }

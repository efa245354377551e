def gauss_rule(standard, shift, scale, mass):
    x, w = standard
    return {"nodes": (shift + scale * x).tolist(), "weights": (w / mass).tolist()}


def polynomials(table):
    return {"scaling": "classical", "values": table.T.tolist()}

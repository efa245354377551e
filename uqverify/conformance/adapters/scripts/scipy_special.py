def gauss_rule(standard, shift, scale):
    x, w, mass = standard
    return {"nodes": (shift + scale * x).tolist(), "weights": (w / mass).tolist()}


def polynomials(values):
    return {"scaling": "classical", "values": [row.tolist() for row in values]}

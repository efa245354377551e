import numpy as np
from pytuq.lreg.lreg import lsq
from pytuq.rv.pcrv import PCRV, PCRV_iid
from pytuq.utils.mindex import get_mi
from pytuq.workflows.uprop import uprop_proj


def inputs(germs, shifts, scales):
    return PCRV_iid(len(germs), germs, cfs=np.column_stack([shifts, scales]))


def basis(germs, order):
    return PCRV(1, len(germs), germs, mi=get_mi(order, len(germs)))


def project(germs, shifts, scales, f, nodes, order):
    pc = basis(germs, order)
    uprop_proj(inputs(germs, shifts, scales), lambda x: f(x.T).reshape(-1, 1), nodes, pc)
    return pc


def reply(pc):
    terms = {"degrees": pc.mindices[0].tolist(), "coefficients": pc.coefs[0].tolist()}
    return {"scaling": "classical", "mean": pc.computeMean()[0], "variance": pc.computeVar()[0]} | terms


def tensor_moments(germs, shifts, scales, f, nodes):
    x = inputs(germs, shifts, scales)
    points, w = x.quadGerm(nodes)
    y = f(x.evalPC(points).T)
    mean = w @ y
    m2, m3, m4 = (w @ (y - mean) ** k for k in (2, 3, 4))
    return {"mean": mean, "variance": m2, "skewness": m3 / m2**1.5, "kurtosis": m4 / m2**2}


def pce_projection(**arguments):
    return reply(project(**arguments))


def pce_regression(germs, shifts, scales, f, points, order):
    x, pc, fit = np.array(points), basis(germs, order), lsq()
    fit.fita(pc.evalBases((x - shifts) / scales, 0), f(x.T))
    pc.setCfs([fit.cf])
    return reply(pc)


def sobol(**arguments):
    pc = project(**arguments)
    return {"first": pc.computeSens()[0].tolist(), "total": pc.computeTotSens()[0].tolist()}

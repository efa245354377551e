import pystra
from pystra.correlation import computeModifiedCorrelationMatrix


def model_of(dists):
    model = pystra.StochasticModel()
    for dist in dists:
        model.addVariable(dist)
    return model


def nataf(dists, correlation):
    model = model_of(dists)
    model.setCorrelation(pystra.CorrelationMatrix([[1.0, correlation], [correlation, 1.0]]))
    return {"correlation": float(computeModifiedCorrelationMatrix(model)[0, 1])}


def form(dists, f, level):
    margin = pystra.LimitState(lambda **x: f([x[dist.name] for dist in dists]) - level)
    analysis = pystra.Form(stochastic_model=model_of(dists), limit_state=margin)
    analysis.run()
    return {"probability": float(analysis.getFailure()[0])}

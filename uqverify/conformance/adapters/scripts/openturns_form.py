import openturns as ot


def form(dist, f, level):
    model = ot.PythonFunction(dist.getDimension(), 1, lambda x: [f(x)])
    response = ot.CompositeRandomVector(model, ot.RandomVector(dist))
    solver = ot.Cobyla()
    solver.setStartingPoint(dist.getMean())
    algorithm = ot.FORM(solver, ot.ThresholdEvent(response, ot.LessOrEqual(), level))
    algorithm.run()
    return {"probability": algorithm.getResult().getEventProbability()}

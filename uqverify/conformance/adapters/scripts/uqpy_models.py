import numpy as np
from UQpy.distributions import JointIndependent
from UQpy.reliability import FORM
from UQpy.run_model.RunModel import RunModel
from UQpy.sensitivity import SobolSensitivity


class Model:
    """A function as `RunModel` takes it. `PythonModel` does the same, for a function in a file of its own."""

    def __init__(self, f):
        self.f = f

    def initialize(self, samples):
        pass

    def finalize(self):
        pass

    def preprocess_single_sample(self, index, sample):
        return sample

    def execute_single_sample(self, index, sample):
        return self.f(sample)

    def postprocess_single_file(self, index, output):
        return output


def sampled_sobol(dist, f, samples, seed):
    study = SobolSensitivity(RunModel(Model(f)), JointIndependent(dist), np.random.RandomState(seed))
    study.run(n_samples=samples)
    first, total = study.first_order_indices, study.total_order_indices
    return {"first": first.ravel().tolist(), "total": total.ravel().tolist()}


def form(dist, f, level):
    study = FORM(dist, RunModel(Model(lambda x: f(x) - level)))
    study.run()
    return {"probability": float(study.failure_probability[0])}

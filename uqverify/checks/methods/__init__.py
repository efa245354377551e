"""How `verify` tests each propagator. A new one is a line in `METHOD_TESTS`, and a file if it is of a new kind."""

from uqverify.checks.methods.base import MethodTest
from uqverify.checks.methods.reduction import ReductionTest
from uqverify.checks.methods.regression import RegressionTest
from uqverify.checks.methods.sampling import SamplingTest
from uqverify.checks.methods.sparse import SparseTest
from uqverify.checks.methods.tensor import TensorTest

METHOD_TESTS: dict[str, type[MethodTest]] = {
    "ffni": TensorTest,
    "collocation": TensorTest,
    "pce": TensorTest,
    "pce-rule": TensorTest,
    "udr": ReductionTest,
    "sparse": SparseTest,
    "sparse-collocation": SparseTest,
    "pce-sparse": SparseTest,
    "pce-regression": RegressionTest,
    "srs": RegressionTest,
    "pce-sampling": SamplingTest,
    "mc": SamplingTest,
    "lhs": SamplingTest,
}
ON_NODES = [name for name, kind in METHOD_TESTS.items() if kind in (TensorTest, ReductionTest)]
ON_LEVELS = [name for name, kind in METHOD_TESTS.items() if kind is SparseTest]

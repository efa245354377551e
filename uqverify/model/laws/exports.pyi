# Written by `python -m tools.law_exports`, since type checkers cannot discover the families.
from uqverify.model.laws.beta import Beta as Beta
from uqverify.model.laws.binomial import Binomial as Binomial
from uqverify.model.laws.density import Density as Density
from uqverify.model.laws.discrete import Discrete as Discrete
from uqverify.model.laws.exponential import Exponential as Exponential
from uqverify.model.laws.gamma import Gamma as Gamma
from uqverify.model.laws.gumbel import Gumbel as Gumbel
from uqverify.model.laws.lognormal import Lognormal as Lognormal
from uqverify.model.laws.loguniform import Loguniform as Loguniform
from uqverify.model.laws.moments import Moments as Moments
from uqverify.model.laws.normal import Normal as Normal
from uqverify.model.laws.poisson import Poisson as Poisson
from uqverify.model.laws.rayleigh import Rayleigh as Rayleigh
from uqverify.model.laws.triangular import Triangular as Triangular
from uqverify.model.laws.truncated_normal import TruncatedNormal as TruncatedNormal
from uqverify.model.laws.uniform import Uniform as Uniform
from uqverify.model.laws.weibull import Weibull as Weibull

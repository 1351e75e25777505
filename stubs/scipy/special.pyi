"""Types for the special functions that the engine uses, since scipy ships none. Only mypy reads this."""

from typing import Protocol, overload

from engine.arrays import Floats, Numbers, Real

class _Function(Protocol):
    @overload
    def __call__(self, *values: float) -> float: ...
    @overload
    def __call__(self, first: Floats, /, *values: Real) -> Floats: ...
    @overload
    def __call__(self, first: Real, second: Floats, /, *values: Real) -> Floats: ...
    @overload
    def __call__(self, *values: Real) -> Real: ...

class _AlsoComplex(Protocol):
    def __call__(self, values: Numbers, /) -> Numbers: ...

betainc: _Function
betaln: _Function
boxcox: _Function
boxcox1p: _Function
chdtrc: _Function
erf: _Function
erfc: _Function
erfcx: _Function
exprel: _Function
gammainc: _Function
gammaincc: _Function
gammainccinv: _Function
gammaln: _Function
log_ndtr: _Function
ndtr: _Function
ndtri: _Function
ndtri_exp: _Function
stdtrit: _Function
xlog1py: _Function
xlogy: _Function
expm1: _AlsoComplex
log1p: _AlsoComplex

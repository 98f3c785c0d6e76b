"""The lattice method: the legs are solved numerically on a lattice uniform in ln|x|. Nothing here is public;
ask for it with `method="lattice"`.

The lattice has the step h, and lies on the real axis and on a shallow ray below it. On the Euclidean axis the signal
would cancel like e^{−πμ/2}. The two contours meet at a pivot x₀. Read `system`, `legs`, `quadrature`, `vertex` and
`evaluate` in that order.
"""

__all__: list[str] = []

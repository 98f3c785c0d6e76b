"""The lattice method: the legs are solved numerically on a lattice uniform in ln|x|. Nothing here is public;
ask for it with `method="lattice"`."""

__all__: list[str] = []

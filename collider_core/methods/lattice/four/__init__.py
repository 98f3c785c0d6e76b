"""Four points on the lattice: contact terms, and exchange as a driven leg. docs/trispectrum.md derives the method."""

__all__: list[str] = []

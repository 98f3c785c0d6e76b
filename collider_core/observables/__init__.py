"""The observables: the bispectrum, its signal and its suppression. They pick a method."""

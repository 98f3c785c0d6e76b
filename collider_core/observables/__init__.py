"""The observables: the bispectrum, its signal and its suppression, and the trispectrum. They pick a method."""

"""The errors that a caller may want to tell apart. Any other bad input raises a plain ValueError."""

__all__ = ["AccuracyError", "NoSignalError", "NormalizationError"]


class AccuracyError(ArithmeticError):
    """The input is valid, but the result cannot be had to the stated accuracy."""


class NoSignalError(ValueError):
    """A collider signal was asked of a field too light to oscillate (m_eff ≤ 3/2)."""


class NormalizationError(ValueError):
    """A normalised quantity was asked for where S(1,1,1) vanishes."""

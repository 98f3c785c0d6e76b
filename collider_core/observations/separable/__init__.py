"""Shapes as short sums of products, for estimators that work on maps."""

"""Observations: shapes as templates."""

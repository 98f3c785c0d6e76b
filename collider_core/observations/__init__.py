"""Observations: templates, surveys, forecasts and fits."""

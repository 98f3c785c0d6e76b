"""A handout: the Shapes and Boltzmann plots for a grid of theories, as a Bokeh document that needs no server.

The core computes every curve beforehand, and assets/js/handout.js only picks among them.
"""

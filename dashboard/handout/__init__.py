"""A handout: the Shapes and Boltzmann plots for a grid of theories, as one page that needs no server.

The core computes every curve beforehand. The browser only picks among them, and draws them as the live page does.
"""

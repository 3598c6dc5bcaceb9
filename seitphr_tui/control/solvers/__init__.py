"""Numerical optimisation of a shooting problem."""

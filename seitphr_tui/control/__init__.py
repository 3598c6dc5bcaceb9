"""Strategies, the shooting problem, the solvers and the estimators."""

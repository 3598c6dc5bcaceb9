"""Processes that make runs, on this machine or on a Dask cluster."""

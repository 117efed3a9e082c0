"""Sends the same jobs to a Dask cluster."""

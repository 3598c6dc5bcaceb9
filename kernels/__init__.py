"""Numba kernels: arrays in, arrays out."""

if __name__ != "seitphr_tui.kernels":
    # Numba's cache stores the module's name, so a second name would poison it for the app.
    raise ImportError("Import these kernels as seitphr_tui.kernels.")

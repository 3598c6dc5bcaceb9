"""The settings that keep each BLAS library to one thread, if they are made before NumPy loads."""

ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",  # Accelerate, on macOS, which threadpoolctl cannot limit later
}

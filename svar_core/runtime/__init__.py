"""Compiled kernels, the thread pool, random numbers and divisible jobs."""

"""
The relation among some vectors of rational functions, from its values modulo primes.

The tasks are plain data that can be sent to a worker, and compute with NumPy and FLINT alone.
"""

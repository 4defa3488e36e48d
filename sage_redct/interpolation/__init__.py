"""
The relation among some vectors of rational functions, from its values modulo primes.

Everything here is plain data that can be sent to a worker, and uses NumPy and FLINT alone.
"""

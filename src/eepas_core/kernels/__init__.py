"""Compiled loops. They take and return arrays, in days, km and magnitude units.

A kernel whose first two arguments are `start, stop` fills those rows of its output and no
others, so `threads.in_parallel` can share it out without changing a bit of the result.
"""

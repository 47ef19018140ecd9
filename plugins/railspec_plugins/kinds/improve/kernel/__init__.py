"""The inner loop of `improve`: change a few decisions, path the trains, and score only what that touched.

These modules keep to the part of Python that numba takes, and allocate nothing. They run as they are for the
smallest plans, and through `compiled` for all others.
"""

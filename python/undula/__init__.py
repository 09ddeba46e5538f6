"""Loads the results of the Undula wave solver into NumPy. The modules that draw them also need matplotlib.

>>> result = undula.load("dip-2d.h5")
>>> result.receivers["line"].quantities["pressure"].values  # (receiver, sample)
"""

from undula.compare import relative_error
from undula.reader import load
from undula.result import Grid, InputError, Mesh, ReceiverGroup, Result, Simplices, Snapshots, Traces

__all__ = [
    "Grid",
    "InputError",
    "Mesh",
    "ReceiverGroup",
    "Result",
    "Simplices",
    "Snapshots",
    "Traces",
    "load",
    "relative_error",
]

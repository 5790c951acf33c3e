"""Fits a multi-shell model with DIPY, and prints the processor time of the fit and its maps.

The file holds raw floats: for each volume its b-value, its direction and its voxels. It is replaced with the maps.
"""

import contextlib
import io
import sys
import time

import numpy as np
from dipy.core.gradients import gradient_table
from dipy.reconst.dki import DiffusionKurtosisModel
from dipy.reconst.fwdti import FreeWaterTensorModel


def kurtosis(table, signal):
    fit = DiffusionKurtosisModel(table).fit(signal)
    return fit.fa, fit.mk(), fit.ak(), fit.rk(), fit.mkt(), fit.kfa


def free_water(table, signal):
    with contextlib.redirect_stderr(io.StringIO()):  # DIPY draws a progress bar.
        fit = FreeWaterTensorModel(table).fit(signal)
    return fit.fa, fit.f


def main(model, file, volumes):
    rows = np.fromfile(file, np.float32).reshape(int(volumes), -1).astype(float)
    table, signal = gradient_table(rows[:, 0], rows[:, 1:4]), np.ascontiguousarray(rows[:, 4:].T)
    start = time.process_time()
    maps = dict(kurtosis=kurtosis, free_water=free_water)[model](table, signal)
    print(time.process_time() - start)
    np.array(maps, np.float32).tofile(file)


main(*sys.argv[1:])

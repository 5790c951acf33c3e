"""Usage: scan bval bvec count. Prints the seconds that DIPY's motion_correction takes for each weighted volume."""

import sys
import time

import nibabel
import numpy as np
from dipy.align import motion_correction
from dipy.core.gradients import gradient_table

scan, bval, bvec, count = sys.argv[1:]
image, bvals, bvecs = nibabel.load(scan), np.loadtxt(bval), np.loadtxt(bvec)
chosen = [np.argmin(bvals), *np.flatnonzero(bvals > 50)[:int(count)]]
volumes = image.get_fdata()[..., chosen]
start = time.process_time()
motion_correction(volumes, gradient_table(bvals[chosen], bvecs=bvecs[:, chosen].T), image.affine)
print((time.process_time() - start) / int(count))

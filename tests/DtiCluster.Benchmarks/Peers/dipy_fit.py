"""Fits one scan repeatedly with DIPY, and writes its tensors and five maps each time."""

import sys

import nibabel
import numpy as np
from dipy.core.gradients import gradient_table
from dipy.io.gradients import read_bvals_bvecs
from dipy.reconst.dti import TensorModel

scan, bval, bvec, mask, stem, copies = sys.argv[1:]
for _ in range(int(copies)):
    image = nibabel.load(scan)
    model = TensorModel(gradient_table(*read_bvals_bvecs(bval, bvec)), fit_method="WLS")
    fit = model.fit(image.get_fdata(dtype=np.float32), np.asarray(nibabel.load(mask).dataobj) > 0)
    maps = dict(tensor=fit.lower_triangular(), fa=fit.fa, md=fit.md, ad=fit.ad, rd=fit.rd, v1=fit.evecs[..., 0])
    for name, values in maps.items():
        nibabel.save(nibabel.Nifti1Image(values.astype(np.float32), image.affine), f"{stem}{name}.nii.gz")

"""Registers one FA image to another with a peer, and writes the result as an ITK displacement field."""

import subprocess
import sys
import tempfile
from pathlib import Path

import nibabel
import numpy as np

ELASTIX = """
(Registration "MultiResolutionRegistration") (Optimizer "AdaptiveStochasticGradientDescent")
(Metric "AdvancedNormalizedCorrelation") (ImageSampler "RandomCoordinate") (NewSamplesEveryIteration "true")
(NumberOfResolutions 3) (NumberOfSpatialSamples 4096) (MaximumNumberOfIterations 500) (WriteResultImage "false")
(AutomaticTransformInitialization "true") (AutomaticTransformInitializationMethod "CenterOfGravity")
(AutomaticScalesEstimation "true") (HowToCombineTransforms "Compose") (UseDirectionCosines "true")
(FinalGridSpacingInPhysicalUnits 12) (ResultImageFormat "nii") (Interpolator "LinearInterpolator")
"""


def points(image):
    return nibabel.affines.apply_affine(image.affine, np.moveaxis(np.indices(image.shape[:3]), 0, -1))


def write_warp(displacements, affine, path):
    """Writes an ITK displacement field from RAS+ displacements."""
    image = nibabel.Nifti1Image((displacements * [-1, -1, 1])[:, :, :, None].astype(np.float32), affine)
    image.header.set_intent("vector")
    nibabel.save(image, path)


def read_warp(path):
    return nibabel.load(path).get_fdata()[:, :, :, 0] * [-1, -1, 1]


def mrregister(fixed, moving, folder):
    warps = [folder / "forward.nii", folder / "back.nii"]
    subprocess.run(["mrregister", moving, fixed, "-type", "rigid_affine_nonlinear", "-nl_warp", *warps, "-quiet"], check=True)
    return nibabel.load(warps[0]).get_fdata() - points(nibabel.load(fixed))


def elastix(fixed, moving, folder):
    stages = []
    for transform in ["Euler", "Affine", "BSpline"]:
        stages += ["-p", folder / f"{transform}.txt"]
        stages[-1].write_text(f'(Transform "{transform}Transform")' + ELASTIX.replace(") (", ")\n("))
    quietly = dict(check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["elastix", "-f", fixed, "-m", moving, *stages, "-out", folder], **quietly)
    subprocess.run(["transformix", "-def", "all", "-tp", folder / "TransformParameters.2.txt", "-out", folder], **quietly)
    return read_warp(folder / "deformationField.nii")


def syn(fixed, moving, _):
    from dipy.align import affine_registration
    from dipy.align.imwarp import SymmetricDiffeomorphicRegistration
    from dipy.align.metrics import CCMetric

    fixed, moving = nibabel.load(fixed), nibabel.load(moving)
    _, affine = affine_registration(moving, fixed, pipeline=["center_of_mass", "rigid", "affine"], level_iters=[100, 50, 5])
    demons = SymmetricDiffeomorphicRegistration(CCMetric(3, radius=3), level_iters=[50, 50, 20])
    mapping = demons.optimize(fixed.get_fdata(), moving.get_fdata(), fixed.affine, moving.affine, affine)

    # Trilinear interpolation of the coordinates of one large cell gives each point itself.
    cell = nibabel.affines.from_matvec(2000 * np.eye(3), [-1000] * 3)
    corners = points(nibabel.Nifti1Image(np.zeros((2, 2, 2)), cell))
    found = [mapping.transform(corners[..., axis].copy(), image_world2grid=np.linalg.inv(cell)) for axis in range(3)]
    return np.stack(found, -1) - points(fixed)


if __name__ == "__main__":
    peer, fixed_fa, moving_fa, warp = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        result = dict(mrregister=mrregister, elastix=elastix, syn=syn)[peer](fixed_fa, moving_fa, Path(scratch))
        write_warp(result, nibabel.load(fixed_fa).affine, warp)

"""Makes a known warp and noisy tensors, and scores warps, for the benchmark of registration."""

import sys

import nibabel
import numpy as np
from register import points, read_warp, write_warp
from scipy import ndimage
from scipy.spatial.transform import Rotation


def invent(mask, warp):
    """A rotation of 12°, stretches of up to 5%, a translation, and waves of up to 6 mm."""
    image, random = nibabel.load(mask), np.random.default_rng(0)
    inside, where = image.get_fdata() > 0, points(image)
    waves = ndimage.gaussian_filter(random.normal(size=where.shape), [12 / edge for edge in image.header.get_zooms()] + [0], mode="wrap")
    waves *= 6 / np.linalg.norm(waves[inside], axis=-1).max()
    linear = Rotation.from_rotvec(np.radians([8, -4, 8])).as_matrix() @ np.diag([1.05, 0.96, 1.02])
    centre = where[inside].mean(0)
    write_warp((where + waves - centre) @ linear.T + centre + [3, -2, 2] - where, image.affine, warp)


def add_noise(tensors, seed, result):
    """4% of the usual diffusivity, on each component."""
    image = nibabel.load(tensors)
    values = image.get_fdata()
    values += values.any(-1, keepdims=True) * np.random.default_rng(int(seed)).normal(0, 3e-5, values.shape)
    nibabel.save(nibabel.Nifti1Image(values.astype(np.float32), image.affine), result)


def score(warp, fixed_fa, fixed_v1, fa, v1, truth=None):
    """Prints the median angle between fibres, FA's correlation, the smallest Jacobian and the mean error, away from the mask's edge."""
    affine, found = nibabel.load(warp).affine, read_warp(warp)
    fixed_fa, fixed_v1, fa, v1 = (nibabel.load(path).get_fdata() for path in (fixed_fa, fixed_v1, fa, v1))
    inner = ndimage.binary_erosion(fixed_fa > 0, iterations=2)
    both = inner & (fa > 0)
    cosines = np.abs((fixed_v1 * v1).sum(-1))[both & (fixed_fa > 0.4)]
    slopes = np.stack(np.gradient(found, axis=(0, 1, 2)), -1)[inner] @ np.linalg.inv(affine[:3, :3])
    error = np.linalg.norm(found - read_warp(truth), axis=-1)[inner & (fixed_fa > 0.25)].mean() if truth else 0
    correlation = np.corrcoef(fa[both], fixed_fa[both])[0, 1]
    print(np.degrees(np.arccos(min(np.median(cosines), 1))), correlation, np.linalg.det(np.eye(3) + slopes).min(), error)


dict(invent=invent, noise=add_noise, score=score)[sys.argv[1]](*sys.argv[2:])

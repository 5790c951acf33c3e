"""Usage: two masks, two plain FA maps, two corrected ones. Prints how well the two scans of one head agree.

Each row has the correlation and the root mean squared difference: for the plain maps, for those blurred until they are
as smooth as the corrected ones, and for the corrected ones. The blur's standard deviation in voxels comes last.
"""

import sys

import nibabel
import numpy as np
from scipy import ndimage, optimize
from scipy.spatial.transform import Rotation

images = [nibabel.load(path) for path in sys.argv[1:]]
masks, plain, corrected = ([image.get_fdata() for image in images[i:i + 2]] for i in (0, 2, 4))
cores = [ndimage.binary_erosion(mask > 0, iterations=2) for mask in masks]
world = nibabel.affines.apply_affine(images[0].affine, np.argwhere(cores[0]))


def second_at(volume, alignment):
    """The second scan's values at the first one's voxels, after a rotation in degrees and a translation in mm."""
    moved = Rotation.from_rotvec(alignment[:3], degrees=True).apply(world - world.mean(0)) + world.mean(0) + alignment[3:]
    voxels = nibabel.affines.apply_affine(np.linalg.inv(images[1].affine), moved)
    return ndimage.map_coordinates(volume, voxels.T, order=1)


def agreement(maps, alignment):
    first, second = maps[0][cores[0]][common], second_at(maps[1], alignment)[common]
    return np.corrcoef(first, second)[0, 1], np.sqrt(np.mean((first - second) ** 2))


def aligned(maps):
    """Each kind of map gets its own best alignment, as the head may have moved between the scans."""
    return agreement(maps, optimize.minimize(lambda alignment: -agreement(maps, alignment)[0], np.zeros(6), method="Powell").x)


def roughness(maps):
    """The squared differences between neighbours, divided by the variance. Noise counts too, which favours the blur."""
    return np.mean([np.mean((m - np.roll(m, 1, axis))[core] ** 2) / m[core].var()
                    for m, core in zip(maps, cores) for axis in range(3)])


def blurred(sigma):
    return [ndimage.gaussian_filter(m, sigma) for m in plain]


common = second_at(cores[1].astype(float), np.zeros(6)) > 0.99
excess = roughness(plain) - roughness(corrected)
sigma = optimize.brentq(lambda s: roughness(blurred(s)) - roughness(corrected), 0.01, 3) if excess > 0 else 0
for maps in (plain, blurred(sigma), corrected):
    print(*aligned(maps))
print(sigma)

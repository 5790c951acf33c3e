"""Runs a kernel on a file of raw floats and replaces the file with the result. Then runs it again for each line of input.

Each kernel lays its data out as NumPy likes it, untimed, and returns the work and a way to lay the result out as ours.
"""

import sys

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.sparse.linalg

UNIT = 1e-3
FULL = [[0, 1, 2], [1, 3, 4], [2, 4, 5]]
ROWS, COLUMNS = np.triu_indices(3)
SIX_VECTOR = np.where(ROWS == COLUMNS, 1, np.sqrt(2))


def matrix_function(matrices, function):
    values, vectors = np.linalg.eigh(matrices)
    return ((vectors * function(values)[:, None]) @ vectors.swapaxes(1, 2))[:, ROWS, COLUMNS]


def log_of(matrices):
    return matrix_function(matrices, lambda values: np.log(np.maximum(values / UNIT, 0.01)))


def masked(data):
    """The mask, the matrices in it, and a function that puts their six components back into planes."""
    planes = data.reshape(6, -1)
    mask = planes.any(0)

    def spread(components):
        result = np.zeros_like(planes)
        result[:, mask] = components.T
        return result

    return mask, planes.T[mask][:, FULL], spread


def logarithm(data):
    _, matrices, spread = masked(data)
    return lambda: log_of(matrices), lambda logs: spread(logs * SIX_VECTOR)


def smooth(data, depth, height, width, dz, dy, dx, fwhm):
    mask, matrices, spread = masked(data)
    sigmas = fwhm / np.sqrt(8 * np.log(2)) / np.array([dz, dy, dx])

    def blur(plane):
        volume = plane.reshape(int(depth), int(height), int(width))
        radii = np.ceil(3 * sigmas).astype(int)
        return scipy.ndimage.gaussian_filter(volume, sigmas, mode="constant", radius=radii).ravel()[mask]

    def work():
        logs = np.stack([blur(plane) for plane in spread(log_of(matrices))], 1) / blur(mask.astype(np.float32))[:, None]
        return UNIT * matrix_function(logs[:, FULL], np.exp)

    return work, spread


def fft(data, *shape):
    real, imaginary = data.reshape(2, *map(int, shape))
    volume = real + 1j * imaginary
    first = scipy.fft.fftn(volume, norm="ortho")
    return lambda: scipy.fft.fftn(volume, norm="ortho", overwrite_x=True), lambda _: np.stack([first.real, first.imag])


def diffusion_map(data, itemsize):
    x = data.reshape(-1, 6).astype(f"f{itemsize:.0f}")

    def work():
        square = (x * x).sum(1)
        matrix = x @ (-2 * x.T)
        matrix += square
        matrix += square[:, None]
        softened = matrix + 0.02 * x.var(0).sum()
        sharpness = np.sqrt(np.reciprocal(softened, out=softened).mean(1))
        matrix *= sharpness
        matrix *= -sharpness[:, None]
        degree = np.exp(matrix, out=matrix).sum(1)
        matrix *= degree**-0.5
        matrix *= degree[:, None] ** -0.5
        values, vectors = scipy.sparse.linalg.eigsh(matrix, 4, which="LA", tol=1e-5)
        return (values * vectors)[:, 2::-1].T / np.sqrt(degree / degree.sum())

    trace = x[:, [0, 3, 5]].sum(1)
    return work, lambda coordinates: coordinates * np.sign(coordinates @ (trace - trace.mean()))[:, None]


def main(kernel, file, *parameters):
    work, as_ours = globals()[kernel](np.fromfile(file, np.float32), *map(float, parameters))
    as_ours(work()).astype(np.float32).tofile(file)
    print(flush=True)
    for _ in sys.stdin:
        work()
        print(flush=True)


main(*sys.argv[1:])

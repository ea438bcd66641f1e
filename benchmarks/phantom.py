"""A diffusion series of a made-up brain, with the noise of several reconstructions."""

import numpy as np
from scipy import ndimage

#: The noise's power at the frequencies u and v, in cycles a voxel.
POWERS = {
    "white": lambda u, v: np.ones_like(u),
    "zero-filled": lambda u, v: 1.0 * (np.maximum(abs(u), abs(v)) < 0.3),
    "partial Fourier": lambda u, v: 1.0 * (u > -0.2),
    "Hann filter": lambda u, v: (np.cos(np.pi * u) * np.cos(np.pi * v)) ** 2,
}


def brain(shape, images, rng):
    """Ventricles, a ring of fibres that radial ones cross, and a folded cortex. Also its mask."""
    x, y, z = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij")
    radius, angle = np.sqrt(x**2 + (1.15 * y) ** 2 + 0.3 * z**2), np.arctan2(y, x)
    gradients = rng.normal(size=(3, images))
    gradients /= np.linalg.norm(gradients, axis=0)
    b = np.where(np.arange(images) % 12, 1 + np.arange(images) % 2, 0)

    def share(where):
        return ndimage.gaussian_filter(where * 1.0, 0.6)[..., None]

    def fibres(turn, tilt):
        axis = np.stack(
            [np.cos(turn) * np.cos(tilt), np.sin(turn) * np.cos(tilt), np.sin(tilt)], -1
        )
        return 0.8 * np.exp(-b * (0.25 + 1.5 * (axis @ gradients) ** 2))

    ring, cortex = (
        share(abs(radius - 0.45) < 0.13),
        share(radius > 0.76 + 0.08 * np.sin(11 * angle)),
    )
    fluid = share(np.hypot((abs(y) - 0.12) * 3, x) + 0.2 * z**2 < 0.28)
    white = (1 - 0.7 * ring) * fibres(angle, 0.6 * z) + 0.7 * ring * fibres(angle + 1.57, 0 * z)
    tissue = (1 - cortex) * white + cortex * np.exp(-0.8 * b)
    return (1 - fluid) * tissue + fluid * 1.8 * np.exp(-3 * b), radius < 0.97


def noise(shape, kind, rng, is_complex=False):
    """With E|z|² = 1. Also its power, in the form that `denoise_volume` takes."""
    power = POWERS[kind](*np.meshgrid(*map(np.fft.fftfreq, shape[:2]), indexing="ij"))
    power = power.reshape(*shape[:2], *[1] * (len(shape) - 3))
    cells = np.empty(shape, complex if is_complex else float)
    for k in range(shape[-1]):
        white = rng.normal(size=(*shape[:-1], 2)).view(complex)[..., 0]
        image = np.fft.ifft2(white * np.sqrt(power / power.mean()), axes=(0, 1), norm="ortho")
        cells[..., k] = image / 2**0.5 if is_complex else image.real
    return cells, power

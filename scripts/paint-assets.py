#!/usr/bin/env python3
"""Paints the images in assets/textures and assets/luts.

They are kept in the repository, so only a change to this file calls for a run.
It needs NumPy and Pillow (python3-numpy and python3-pil on Debian).
"""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

Field = NDArray[np.float64]

ASSETS = Path(__file__).resolve().parent.parent / "assets"
SIZE = 512
# The texture coordinates of each texel; V grows downwards.
U, V = np.meshgrid(*2 * [(np.arange(SIZE) + 0.5) / SIZE])


def save(name: str, *channels: Field) -> None:
    """Writes values in 0..1 as an 8-bit PNG."""
    levels = np.rint(np.dstack(channels).clip(0, 1) * 255).astype(np.uint8)
    Image.fromarray(levels.squeeze()).save(ASSETS / name, optimize=True)


def smoothstep(start: float, end: float, x: Field) -> Field:
    t = ((x - start) / (end - start)).clip(0, 1)
    return t * t * (3 - 2 * t)


def mix(a: ArrayLike, b: ArrayLike, share: Field) -> Field:
    """Blends two colours, or two images of colours."""
    return np.asarray(a) + (np.asarray(b) - np.asarray(a)) * share[..., None]


def noise(seed: int, coarsest: float, finest: float) -> Field:
    """Noise of deviation 1 that tiles, between two frequencies in cycles a tile."""
    frequency = np.hypot(*np.meshgrid(*2 * [np.fft.fftfreq(SIZE, 1 / SIZE)]))
    gain = np.exp(-((frequency / finest) ** 2)) / np.hypot(frequency, coarsest) ** 1.3
    gain[0, 0] = 0
    white = np.random.default_rng(seed).normal(size=(SIZE, SIZE))
    field: Field = np.fft.ifft2(np.fft.fft2(white) * gain).real
    return field / field.std()


def save_surface(name: str, color: Field, height: Field, depth: float) -> None:
    """Writes a colour, a height and a normal map that suit a height_scale of `depth`."""
    down, right = (
        (np.roll(height, -1, axis) - np.roll(height, 1, axis)) * depth * SIZE / 2
        for axis in (0, 1)
    )
    # Green points up the image, against V.
    normal = np.dstack([-right, down, np.ones_like(height)])
    normal /= np.linalg.norm(normal, axis=2, keepdims=True)
    save(f"textures/{name}.png", color)
    save(f"textures/{name}-height.png", height)
    save(f"textures/{name}-normal.png", normal / 2 + 0.5)


def courses(seed: int, rows: int, columns: int, jitter: float) -> tuple[Field, Field]:
    """Lays blocks in rows, every other row shifted by half a block.

    Returns each texel's distance from a joint, and four random numbers of its block.
    """
    random = np.random.default_rng(seed)
    row = (V * rows).astype(int)
    joints = np.arange(columns) + random.uniform(-jitter, jitter, (rows, columns))
    joints = (joints + np.arange(rows)[:, None] / 2) / columns
    past_joint = (U[..., None] - joints[row]) % 1
    across = np.minimum(past_joint, 1 - past_joint).min(axis=2)
    down = (0.5 - abs(V * rows - row - 0.5)) / rows
    corner = 0.16 / rows
    inset = corner - np.hypot((corner - across).clip(0), (corner - down).clip(0))
    distance = np.where(inset < corner, inset, np.minimum(across, down))
    return distance, random.random((rows, columns, 4))[row, past_joint.argmin(axis=2)]


def bricks() -> None:
    distance, block = courses(seed=1, rows=14, columns=5, jitter=0.04)
    distance += 0.0009 * noise(2, 12, 60)
    grain = noise(3, 25, 110)
    face = smoothstep(0.002, 0.009, distance)
    height = 0.1 + face * (0.6 + 0.22 * block[..., 0]) + 0.016 * grain
    clay = mix([0.56, 0.28, 0.2], [0.74, 0.45, 0.3], block[..., 1])
    clay = mix(clay, [0.4, 0.25, 0.22], 0.7 * smoothstep(0.75, 1, block[..., 2]))
    clay = mix(clay, [0.76, 0.66, 0.56], 0.3 * smoothstep(0.3, 2.5, noise(4, 4, 60)))
    color = mix([0.56, 0.51, 0.45], clay, smoothstep(0.003, 0.006, distance))
    save_surface("bricks", color * (1 + 0.035 * grain[..., None]), height, depth=0.012)


def paving() -> None:
    distance, block = courses(seed=5, rows=6, columns=4, jitter=0.24)
    distance += 0.0013 * noise(6, 6, 40)
    cleft = noise(7, 5, 70)
    face = 1 - (1 - ((distance - 0.002) / 0.016).clip(0, 1)) ** 2
    height = 0.08 + face * (0.66 + 0.14 * block[..., 0] + 0.03 * cleft)
    stone = mix([0.5, 0.48, 0.48], [0.68, 0.6, 0.51], block[..., 1])
    stone *= (0.86 + 0.22 * block[..., 2] + 0.035 * noise(8, 8, 120))[..., None]
    earth = mix([0.2, 0.18, 0.15], [0.22, 0.28, 0.13], smoothstep(-1, 1, noise(9, 3, 20)))
    color = mix(earth, stone, smoothstep(0.002, 0.008, distance))
    save_surface("paving", color, height, depth=0.014)


def marble() -> None:
    veins = abs(np.sin(2 * np.pi * (U + V) + 0.9 * noise(10, 1, 40)))
    color = mix([0.9, 0.87, 0.81], [0.8, 0.76, 0.7], smoothstep(-2, 2, noise(11, 3, 50)))
    save("textures/marble.png", mix(color, [0.6, 0.56, 0.53], 0.4 * smoothstep(0.3, 0, veins)))


def lattice() -> None:
    """One tile of interlocking rings, cut out in alpha."""
    to_corner = np.hypot(0.5 - abs(U - 0.5), 0.5 - abs(V - 0.5))
    to_middle = np.hypot(U - 0.5, V - 0.5)
    to_ring = np.minimum(abs(to_corner - 0.5), abs(to_middle - 0.5))
    shade = 1 - 0.3 * smoothstep(0, 0.06, to_ring)
    save("textures/lattice.png", shade, smoothstep(0.06, 0.045, to_ring))


def leaves() -> None:
    """A sprig, cut out in alpha. The colour runs on past its edge, so mipmaps get no fringe."""
    random = np.random.default_rng(12)
    color = np.tile([0.3, 0.45, 0.18], (SIZE, SIZE, 1))
    alpha = smoothstep(0.012, 0.008, abs(U - 0.5)) * (V > 0.3)
    pairs = [(0.92, 62), (0.74, 55), (0.56, 48), (0.42, 38)]
    stalks = [(v, side * angle) for v, angle in pairs for side in (-1, 1)]
    for root, degrees in [*stalks, (0.4, 0)]:
        angle = np.radians(degrees + random.uniform(-6, 6))
        length = 0.27 + 0.24 * root
        along = ((U - 0.5) * np.sin(angle) + (root - V) * np.cos(angle)) / length
        aside = (U - 0.5) * np.cos(angle) - (root - V) * np.sin(angle)
        blade = smoothstep(0, 0.006, 0.27 * along * (1 - along) - abs(aside))
        green = mix([0.2, 0.36, 0.14], [0.42, 0.58, 0.22], along * random.uniform(0.5, 1.2))
        green *= 1 + 0.07 * np.sign(aside)[..., None]
        green = mix(green, [0.55, 0.66, 0.32], smoothstep(0.006, 0.001, abs(aside)))
        color, alpha = mix(color, green, blade), np.maximum(alpha, blade)
    save("textures/leaves.png", color, alpha)


def grades() -> None:
    """Strips of 16 slices: red runs along a slice, green down it, blue from slice to slice."""
    x, y = np.meshgrid(np.arange(256), np.arange(16))
    neutral = np.dstack([x % 16, y, x // 16]) / 15
    save("luts/neutral.png", neutral)

    luma = neutral @ [0.2126, 0.7152, 0.0722]
    brown = luma[..., None] ** np.array([0.8, 1.02, 1.36]) * [1, 0.98, 0.92]
    save("luts/warm.png", 0.4 * neutral + 0.6 * brown)


if __name__ == "__main__":
    for paint in (bricks, paving, marble, lattice, leaves, grades):
        paint()

#!/usr/bin/env python3
"""Prints a glTF of a striped tentacle that waves, with a skin and a morph target."""

import base64
import json
import math
import struct
from typing import Any

RINGS, SIDES, JOINTS, HEIGHT = 48, 24, 8, 2.0
SEGMENT = HEIGHT / JOINTS

Row = tuple[float, ...]
data = bytearray()
views: list[dict[str, int]] = []
accessors: list[dict[str, Any]] = []


def accessor(rows: list[Row], code: str = "f") -> int:
    """`code` is "f" for floats or "H" for unsigned shorts."""
    packed = b"".join(struct.pack(f"<{len(row)}{code}", *row) for row in rows)
    views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(packed)})
    data.extend(packed + bytes(-len(packed) % 4))
    accessors.append({
        "bufferView": len(views) - 1,
        "componentType": 5126 if code == "f" else 5123,
        "type": {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}[len(rows[0])],
        "count": len(rows),
        "min": [min(column) for column in zip(*rows)],
        "max": [max(column) for column in zip(*rows)],
    })
    return len(accessors) - 1


def mesh() -> dict[str, Any]:
    grid = [(ring / RINGS, math.tau * side / SIDES) for ring in range(RINGS + 1) for side in range(SIDES)]
    around = [(math.sin(angle), 0.0, math.cos(angle)) for _, angle in grid]
    radii = [0.24 * (1 - up) ** 0.6 for up, _ in grid]
    places = [min(up * JOINTS, JOINTS - 1.001) for up, _ in grid]
    quads = [
        (ring * SIDES + side, ring * SIDES + (side + 1) % SIDES) for ring in range(RINGS) for side in range(SIDES)
    ]
    swell = [0.2 * math.exp(-60 * (up - 0.35) ** 2) for up, _ in grid]
    attributes = {
        "POSITION": accessor([(x * r, up * HEIGHT, z * r) for (x, _, z), r, (up, _) in zip(around, radii, grid)]),
        "NORMAL": accessor(list(around)),
        "COLOR_0": accessor([(0.9, 0.2, 0.04) if round(up * RINGS) % 8 < 4 else (0.9, 0.8, 0.6) for up, _ in grid]),
        "JOINTS_0": accessor([(int(at), int(at) + 1, 0, 0) for at in places], "H"),
        "WEIGHTS_0": accessor([(1 - at % 1, at % 1, 0, 0) for at in places]),
    }
    indices = [(index,) for a, b in quads for index in (a, b, b + SIDES, a, b + SIDES, a + SIDES)]
    target = {"POSITION": accessor([(x * more, 0, z * more) for (x, _, z), more in zip(around, swell)])}
    return {"primitives": [{"attributes": attributes, "indices": accessor(list(indices), "H"), "targets": [target], "material": 0}]}


def animation() -> dict[str, Any]:
    times = [key / 8 for key in range(17)]
    keys = accessor([(time,) for time in times])
    tracks = [(JOINTS, "weights", accessor([(math.sin(math.pi * time / 2) ** 2,) for time in times]))]
    for joint in range(1, JOINTS):
        halves = [0.22 * math.sin(math.pi * time - 0.7 * joint) for time in times]
        tracks.append((joint, "rotation", accessor([(0, 0, math.sin(half), math.cos(half)) for half in halves])))
    return {
        "name": "wave",
        "samplers": [{"input": keys, "output": values} for _, _, values in tracks],
        "channels": [
            {"sampler": number, "target": {"node": node, "path": path}} for number, (node, path, _) in enumerate(tracks)
        ],
    }


def main() -> None:
    nodes: list[dict[str, Any]] = [{"translation": [0, SEGMENT if joint else 0, 0]} for joint in range(JOINTS)]
    for joint in range(JOINTS - 1):
        nodes[joint]["children"] = [joint + 1]
    binds = accessor([(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -SEGMENT * joint, 0, 1) for joint in range(JOINTS)])
    model = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, JOINTS]}],
        "nodes": [*nodes, {"mesh": 0, "skin": 0}],
        "skins": [{"joints": list(range(JOINTS)), "inverseBindMatrices": binds}],
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.4}}],
        "meshes": [mesh()],
        "animations": [animation()],
    }
    buffer = {"byteLength": len(data), "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}
    print(json.dumps({**model, "accessors": accessors, "bufferViews": views, "buffers": [buffer]}))


main()

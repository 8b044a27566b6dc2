#!/usr/bin/env python3
"""Redraw a tutorial's pictures from its output. Needs NumPy and Matplotlib.

Run the tutorial (step-1 with paper.prm), and then this script in the same
directory. The PNG files go there too; the manual's are in examples/STEP/doc.
"""

import argparse
import base64
import csv
import zlib
from collections import defaultdict
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PolyCollection
from PIL import Image

TYPES = {"Float32": "<f4", "Float64": "<f8", "Int32": "<i4", "UInt8": "u1"}
HEXAHEDRON_FACES = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4],
                    [3, 2, 6, 7], [0, 3, 7, 4], [1, 2, 6, 5]]


def decode(element):
    """An array as deal.II writes it: a header, then one block of zlib."""
    header_length = 24
    raw = zlib.decompress(base64.b64decode(element.text.strip()[header_length:]))
    values = np.frombuffer(raw, TYPES[element.get("type")])
    components = int(element.get("NumberOfComponents", 1))
    return values.reshape(-1, components) if components > 1 else values


def read_vtu(path):
    """Each field, and "points", as an array over cells and their vertices."""
    fields = defaultdict(list)
    for piece in ElementTree.parse(path).iter("Piece"):
        n_cells = int(piece.get("NumberOfCells"))
        if n_cells == 0:
            continue
        cells = decode(piece.find("Cells/DataArray")).reshape(n_cells, -1)
        for array in [*piece.find("Points"), *piece.find("PointData")]:
            fields[array.get("Name", "points")].append(decode(array)[cells])
    return {name: np.concatenate(parts) for name, parts in fields.items()}


def cut(fields, axis, position):
    """The faces of hexahedra that lie in a coordinate plane, from one side."""
    offset = fields["points"][:, :, axis] - position
    above = offset.mean(axis=1) > 0
    picks = [(above & (abs(offset[:, face]).max(axis=1) < 1e-4), face)
             for face in HEXAHEDRON_FACES]
    return {name: np.concatenate([values[cells][:, face] for cells, face in picks])
            for name, values in fields.items()}


def draw_field(axes, corners, values, title):
    """Values at the corners of triangles or quadrilaterals."""
    index = np.arange(values.size).reshape(values.shape)
    triangles = np.concatenate([index[:, [0, i, i + 1]]
                                for i in range(1, values.shape[1] - 1)])
    top = abs(values).max()
    signed = values.min() < 0
    image = axes.tripcolor(*corners.reshape(-1, 2).T, triangles, values.ravel(),
                           shading="gouraud", vmin=-top if signed else 0, vmax=top,
                           cmap="RdBu_r" if signed else "magma")
    plt.colorbar(image, ax=axes, shrink=0.8)
    axes.set(title=title, aspect="equal")
    axes.margins(0)


def draw_subdomains(axes, corners, labels, title):
    colours = plt.cm.tab20(labels[:, 0].astype(int) * 7 % 20)
    axes.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0, antialiased=False))
    axes.set(title=title, aspect="equal")
    axes.margins(0)


def panels(rows, columns, size):
    return plt.subplots(rows, columns, figsize=size, layout="constrained")[1]


def save(name):
    plt.savefig(name, dpi=90)
    Image.open(name).convert("RGB").quantize(256, kmeans=1).save(
        name, optimize=True)


def draw_histories():
    errors = defaultdict(list)
    with open("paper-histories.csv", newline="") as file:
        for row in csv.DictReader(file):
            run = (int(row["max_inner_steps"]), row["recycled"] == "true")
            errors[run].append(float(row["error"]))

    figures = [("From zero, no cap", False, [0]),
               ("From zero, at most k steps", False, [1, 2, 3, 5, 10]),
               ("Recycled, at most k steps", True, [1, 2, 3, 5, 10])]
    for axes, (title, recycled, caps) in zip(panels(1, 3, (11, 3.6)), figures):
        for cap, style in zip(caps, ["-", "-", "--", "-.", ":"]):
            axes.semilogy(errors[cap, recycled], style,
                          label=f"k = {cap}" if cap else "exact exchange")
        axes.set(title=title, xlabel="Richardson step", ylim=(1e-10, 3),
                 ylabel="relative error of the traces")
        axes.grid(alpha=0.3)
        axes.legend()
    save("step-1-histories.png")


def step_1():
    fields = read_vtu("solution.vtu")
    corners = fields["points"][:, :, :2]
    left, middle, right = panels(1, 3, (11, 3.4))
    draw_subdomains(left, corners, fields["subdomain"], "Subdomains")
    draw_field(middle, corners, fields["real"], "Real part")
    draw_field(right, corners, fields["magnitude"], "Magnitude")
    save("step-1-solution.png")
    draw_histories()


def step_2():
    fields = cut(read_vtu("loudspeakers.vtu"), 2, 0.5)
    corners = fields["points"][:, :, :2]
    left, right = panels(1, 2, (8.5, 3.6))
    draw_field(left, corners, fields["real"], "Real part")
    draw_field(right, corners, np.hypot(fields["real"], fields["imaginary"]),
               "Magnitude")
    save("step-2-solution.png")


def step_3():
    fields = cut(read_vtu("sphere.vtu"), 2, 0)
    corners = fields["points"][:, :, :2]
    left, right = panels(1, 2, (10, 4.6))
    left.add_collection(PolyCollection(corners, facecolors="w", edgecolors="k", linewidths=0.3))
    left.set(title="Nodes", aspect="equal")
    left.margins(0)
    draw_field(right, corners, fields["scattered_re"], "Scattered field, real part")
    right.add_patch(plt.Circle((0, 0), 3.25, fill=False, linestyle="--"))
    save("step-3-solution.png")


def step_5():
    fields = cut(read_vtu("waveguide.vtu"), 1, 2)
    corners = fields["points"][:, :, [2, 0]]
    top, middle, bottom = panels(3, 1, (8, 6.4))
    draw_field(top, corners, fields["E_re"][:, :, 2], "Real part of $E_z$")
    draw_field(middle, corners, fields["E_re"][:, :, 0], "Real part of $E_x$")
    draw_subdomains(bottom, corners, fields["subdomain"], "Subdomains")
    bottom.set_anchor("E")
    save("step-5-solution.png")


if __name__ == "__main__":
    steps = {"step-1": step_1, "step-2": step_2, "step-3": step_3, "step-5": step_5}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=steps)
    try:
        steps[parser.parse_args().step]()
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is not here. Run the tutorial first.")

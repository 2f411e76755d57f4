"""The part of the plane that a map shows, and SVG path data for what lies in it.

A pixel is the complex number x + iy, with y running down.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...solver import Progress
from ...solver.geometry.arrays import Floats, Places, Shapes, as_complex, as_xy, run_starts

WIDTH = 720
HEIGHT = 500
FILLED = 0.8  # of the width or the height, by what must be shown
FAR_OUT = 5 * WIDTH  # pixels from the middle; not even the band round a dot there would show
TOLERANCES = 0.4 * 2.0 ** np.arange(6)  # pixels, by which outlines are simplified in turn


@dataclass(frozen=True)
class Viewport:
    centre: complex  # on the plane
    scale: float  # pixels to a unit of the plane

    @classmethod
    def around(cls, places: Places) -> Viewport:
        xy = as_xy(places)
        low = xy.min(axis=0)
        high = xy.max(axis=0)
        units_per_pixel = float(((high - low) / [WIDTH, HEIGHT]).max()) or 1.0
        return cls(complex(*(low + high)) / 2, FILLED / units_per_pixel)

    @property
    def bounds(self) -> Floats:
        """West, south, east and north on the plane."""
        half = np.array([WIDTH, HEIGHT]) / 2 / self.scale
        return np.append(as_xy(self.centre) - half, as_xy(self.centre) + half)

    def pixels(self, places: Places) -> Places:
        return (places - self.centre).conj() * self.scale + complex(WIDTH, HEIGHT) / 2

    def simplify(
        self, shapes: Shapes, window: Floats, most_vertices: int, progress: Progress
    ) -> Shapes:
        """The shapes cut to the window, and made coarser until none has too many vertices."""
        box = shapely.box(*window)
        sticks_out = ~shapely.covers(box, shapely.envelope(shapes))
        shapes = shapes.copy()
        valid = shapely.make_valid(shapes[sticks_out])
        shapes[sticks_out] = progress.call(shapely.intersection, valid, box)
        for pixels in TOLERANCES:
            tolerance = pixels / self.scale
            shapes = progress.call(shapely.simplify, shapes, tolerance, preserve_topology=False)
            if shapely.get_num_coordinates(shapes).max(initial=0) <= most_vertices:
                break
        return shapes

    def outline_path(self, shape: shapely.Geometry) -> str:
        """The path of a line or a polygon, to half a pixel."""
        parts = shapely.get_parts(shape)
        lines = shapely.get_rings(parts) if shapely.get_dimensions(shape) == 2 else parts
        xy, owners = shapely.get_coordinates(lines, return_index=True)
        pixels = (self.pixels(as_complex(xy)) * 2).round() / 2
        steps = [f"{pixel.real:g} {pixel.imag:g}" for pixel in pixels]
        for start in run_starts(owners):
            steps[start] = f"M{steps[start]}"
        return " ".join(steps)

    def dots_path(self, places: Places, most_dots: int) -> str:
        """A path of strokes without length, which round caps turn into dots.

        It has one dot to a cell of a grid, which is as coarse as it must be.
        """
        pixels = self.pixels(places)
        across = np.abs(pixels.real - WIDTH / 2)
        down = np.abs(pixels.imag - HEIGHT / 2)
        pixels = pixels[(across < FAR_OUT) & (down < FAR_OUT)]
        cell = 1
        while True:
            _, kept = np.unique((pixels / cell).round(), return_index=True)
            if len(kept) <= max(most_dots, 4):  # a grid however coarse may have four cells
                break
            cell += 1 + cell // 4
        return "".join(f"M{dot.real:.0f} {dot.imag:.0f}h0" for dot in pixels[kept].tolist())

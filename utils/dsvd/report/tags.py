"""Writes text beside a figure's points, clear of its lines, its markers and other text."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from ..escaping import for_plot

# In points from the marker, the nearest first. Farther away, a tag could pass for another's.
_OFFSETS = [(across * step, up * step) for step in (3, 5, 7)
            for across, up in [(1, 1), (1, -1), (-1, 1), (-1, -1),
                               (1.5, 0), (-1.5, 0), (0, 1.5), (0, -1.5)]]
_CLEARANCE = 0.8


@dataclass(frozen=True)
class Tag:
    text: str
    spot: Any
    """As shares of the panel."""
    colour: str


def _list_obstacles(axes: Any) -> tuple[Path, Any]:
    """All lines as one path, and the markers as rows of x, y and radius, in pixels."""
    paths, markers = [], [np.empty((0, 3))]

    def add_markers(places: Any, points: Any) -> None:
        radii = np.broadcast_to(points, len(places)) * axes.figure.dpi / 144
        markers.append(np.c_[np.asarray(places), radii])

    for line in axes.lines:
        path = line.get_transform().transform_path(line.get_path())
        if line.get_linestyle() == "None":
            add_markers(path.vertices, 0.8 * line.get_markersize())
        else:
            paths.append(path)
    for group in axes.collections:
        if isinstance(group, LineCollection):
            paths += [group.get_transform().transform_path(path) for path in group.get_paths()]
        else:
            add_markers(group.get_offset_transform().transform(group.get_offsets()),
                        np.sqrt(group.get_sizes()))
    return Path.make_compound_path(*paths), np.concatenate(markers)


def _write_panel(axes: Any, tags: list[Tag]) -> None:
    lines, markers = _list_obstacles(axes)
    centres, radii = markers[:, :2], markers[:, 2]
    pixels = axes.figure.dpi / 72
    taken: list[Bbox] = []
    for tag in tags:
        text = axes.annotate(for_plot(tag.text), tag.spot, (0, 0), "axes fraction", "offset points",
                             fontsize=7, color=tag.colour, va="bottom", in_layout=False,
                             annotation_clip=False)
        size, spot = text.get_window_extent().size, axes.transAxes.transform(tag.spot)
        for offset in _OFFSETS:
            corner = pixels * np.array(offset) + size * (np.sign(offset) - 1) / 2
            box = Bbox([spot + corner, spot + corner + size])
            room = box.padded(_CLEARANCE * pixels)
            if (axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max)
                    and not (np.hypot(*(np.clip(centres, box.min, box.max) - centres).T)
                             < radii).any()
                    and not room.count_overlaps(taken)
                    and not (len(lines) and lines.intersects_bbox(room, filled=False))):
                text.set_position(corner / pixels)
                taken.append(box)
                break
        else:
            text.remove()


def write_tags(figure: Figure, tags: dict[Any, list[Tag]]) -> None:
    """Takes each panel's tags in order, and leaves out any with no room. It fixes the layout."""
    if any(tags.values()):
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine("none")
        for axes, own in tags.items():
            _write_panel(axes, own)

"""The node that the user means."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.mesh import Mesh
from fe_fatigue.tensors import Array


@dataclass(frozen=True)
class Place:
    """A node's number, a hot spot's number or a position in mm: exactly one."""

    node: int | None = None
    instance: str | None = None
    hot_spot: int | None = None
    at: tuple[float, ...] | None = None

    def find(self, mesh: Mesh, life: Array, summary: dict[str, Any]) -> tuple[int, list[str]]:
        """Return the node's row in the map of `life`, and remarks on how it was chosen."""
        instances = None if mesh.node_instances is None else mesh.node_instances[: len(life)]
        # Further rows are the other sides of shells, and other metals.
        mesh = Mesh(mesh.points[: len(life)], mesh.node_ids[: len(life)], node_instances=instances)
        if self.node is not None:
            return _numbered(mesh, self.node, self.instance), []
        if self.hot_spot is not None:
            # The first summaries list no hot spots. The failure is always the first.
            spots = summary.get("hot_spots") or [summary["failure"]]
            if self.hot_spot > len(spots):
                raise InputError(
                    f"There is no hot spot {self.hot_spot}: the summary lists {len(spots)}."
                )
            spot = spots[self.hot_spot - 1]
            return _numbered(mesh, spot["node"], spot.get("instance")), []
        distance = np.linalg.norm(mesh.points - np.array(self.at), axis=1)
        distance[~_of_instance(mesh, self.instance)] = np.nan
        if np.isnan(distance).all():
            raise InputError("The results hold no coordinates, so --at finds nothing. Use --node.")
        nearest = np.flatnonzero(distance == np.nanmin(distance))
        row = int(nearest[np.argsort(life[nearest])[0]])
        return row, [f"This is the nearest node, {distance[row]:.4g} mm from the given position."]


def _of_instance(mesh: Mesh, instance: str | None) -> Any:
    if instance is None:
        return np.ones(len(mesh.node_ids), bool)
    if mesh.node_instances is None:
        raise InputError("The results have no instances. Leave out --instance.")
    if not (inside := np.char.upper(mesh.node_instances) == instance.upper()).any():
        names = ", ".join(np.unique(mesh.node_instances))
        raise InputError(f"There is no instance '{instance}'. Choose one of {names}.")
    return inside


def _numbered(mesh: Mesh, node: int, instance: str | None) -> int:
    rows = np.flatnonzero((mesh.node_ids == node) & _of_instance(mesh, instance))
    if not len(rows):
        raise InputError(
            f"There is no node {node}{f' of {instance}' if instance else ''}. The solver's "
            f"numbers run from {mesh.node_ids.min()} to {mesh.node_ids.max()}."
        )
    if len(rows) > 1:
        names = ", ".join(mesh.node_name(int(row)) for row in rows)
        raise InputError(f"Several nodes have that number: {names}. Add --instance, or use --at.")
    return int(rows[0])

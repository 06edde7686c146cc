"""Average-linkage clusters of the map, which can be cut at any height."""

from __future__ import annotations

from functools import partial

import numpy as np

from workbench.plugin import import_lock
from workbench_plugins.vil.neighbours import sample

LINKED = 3000  # points; the others go with the nearest of these
MOST_CLUSTERS = 40


class ClusterTree:
    def __init__(self, points: np.ndarray) -> None:
        with import_lock:  # the map's first picture must not wait for SciPy
            from scipy.cluster import hierarchy
            from scipy.spatial import KDTree

        linked = points[sample(len(points), LINKED)]
        self._merges = hierarchy.linkage(linked, "average")
        self._clusters_at = partial(hierarchy.fcluster, self._merges, criterion="distance")
        self._nearest = KDTree(linked).query(points)[1]
        self._leaves = hierarchy.leaves_list(self._merges)
        drawn = hierarchy.dendrogram(self._merges, MOST_CLUSTERS, "lastp", no_plot=True)
        # Each link of the dendrogram as four corners, with x from 0 to 1 and y a height.
        self.links = np.stack([drawn["icoord"], drawn["dcoord"]], axis=-1)
        self.links[..., 0] /= 10 * len(drawn["leaves"])
        self._heights = self._merges[::-1, 2][:MOST_CLUSTERS]

    @property
    def top(self) -> float:
        return float(self._heights[0])

    def height_for(self, count: int) -> float:
        """Where to cut for this many clusters."""
        count = min(max(count, 2), len(self._heights))
        return float(self._heights[count - 2 : count].mean())

    def bounded(self, height: float) -> float:
        """The nearest height that the dendrogram shows."""
        return min(max(height, float(self._heights[-1])), self.top)

    def cut(self, height: float) -> np.ndarray:
        """Each point's cluster, numbered from 0 as they stand in the dendrogram."""
        found, leaves = self._clusters_at(height), self._leaves
        found[leaves] = np.r_[0, np.cumsum(np.diff(found[leaves]) != 0)]
        return found[self._nearest]

    def branches(self, height: float) -> np.ndarray:
        """The x at which each cluster's branch crosses the cut, from left to right."""
        feet = np.concatenate([self.links[:, [0, 1]], self.links[:, [3, 2]]])
        crossing = (feet[:, 0, 1] <= height) & (feet[:, 1, 1] > height)
        return np.sort(feet[crossing, 0, 0]) if crossing.any() else np.array([0.5])

"""The limit on the size of a front, and which of its points stay."""

import numpy as np

from hfsbench.search.result import Solution
from hfsbench.shop.instance import Instance

MOST_IN_RESULT = 200  # each is checked at the end, and stored
MOST_IN_SEARCH = 1_000  # more, so that few points enter that a dropped one would have dominated
_FEWEST_IN_SEARCH = 40
_MOST_OPERATIONS = 2_000_000  # of all the solutions that a search holds


def front_limits(instance: Instance) -> tuple[int, int]:
    """Return how many points a search may hold, and how many its result."""
    fitting = _MOST_OPERATIONS // (instance.n_jobs * instance.n_stages)
    capacity = min(max(fitting, _FEWEST_IN_SEARCH), MOST_IN_SEARCH)
    return capacity, min(capacity // 2, MOST_IN_RESULT)


def thin(front: list[Solution], count: int, best: Solution | None) -> list[Solution]:
    """Keep ``count`` solutions, in their order, by farthest-point sampling.

    The lowest in each objective and the fittest stay. Then comes, again and again, the one that is
    farthest from all that stay, with each objective scaled to its range.
    """
    if len(front) <= count:
        return front
    points = np.array([each.objectives for each in front]).T.copy()  # [objective, point]
    fittest = min(range(len(front)), key=lambda at: (front[at] is not best, front[at].fitness))
    required = list({fittest, *points.argmin(axis=1).tolist()})
    ranges = np.ptp(points, axis=1, keepdims=True)
    points /= np.where(ranges > 0, ranges, 1)
    kept, distances = [], np.full(len(front), np.inf)
    for _ in range(count):
        chosen = required.pop() if required else int(distances.argmax())
        kept.append(chosen)
        np.minimum(distances, ((points - points[:, chosen, None]) ** 2).sum(axis=0), out=distances)
        distances[chosen] = -1
    return [front[at] for at in sorted(kept)]

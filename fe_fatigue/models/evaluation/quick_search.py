"""Shorter searches for the plane of a history, each of which can go on from the last."""

import math
from copy import copy

import numpy as np

from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.planes.search_history import Search, from_normals, spread_normals
from fe_fatigue.tensors import Array

_APART = math.radians(15)

GLANCE = Search(from_normals(spread_normals(24)[None]), np.zeros(0, np.int64), 0.0, _APART, True)
SURVEY = Search(from_normals(spread_normals(48)[None]), np.array([8, 6]), 0.2, _APART, True)


def refining(leaders: Array) -> Search:
    """Return a short climb from the (nodes, planes, 6) leaders of an earlier search."""
    return Search(np.ascontiguousarray(leaders), np.array([4, 3]), 0.08, _APART / 3, True)


def widening(leaders: Array) -> Search:
    """Return a longer climb, from these leaders and from the planes of `SURVEY`."""
    everywhere = SURVEY.starts.repeat(len(leaders), axis=0)
    return Search(np.hstack([everywhere, leaders]), np.array([8, 6, 3]), 0.16, _APART / 3, True)


def polishing(leaders: Array) -> Search:
    """Return the last steps of a climb, for a history on which every pass is dear."""
    return Search(np.ascontiguousarray(leaders), np.array([2, 1]), 0.05, _APART / 3, True)


def staying(leaders: Array) -> Search:
    """Return a search that only takes the worst of these (nodes, planes, 6)."""
    return Search(np.ascontiguousarray(leaders), np.zeros(0, np.int64), 0.0, 0.0, False)


def searching(model: Model, search: Search) -> Model:
    """Return a copy of the model that searches so. Its counter keeps the leaders that it finds."""
    model = copy(model)
    model.counter = model.counter.searching(search)
    return model

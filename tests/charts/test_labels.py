import itertools

import numpy as np

from epiwidgets.charts import Axis, Chart, Points
from epiwidgets.charts.labels import GAP, place_labels
from epiwidgets.charts.picture import lay_out


def test_names_stay_on_the_plot_and_cover_no_point_or_name():
    points = np.random.default_rng(0).normal((300, 150), (70, 35), (25, 2))
    labels = list(place_labels(points, np.full(25, 50), (600, 300)))
    assert len(labels) >= 20
    spans = [sorted([at.x + at.side * GAP, at.x + at.side * (GAP + 50)]) for at in labels]
    for label, (left, right) in zip(labels, spans, strict=True):
        assert 0 <= left < right <= 600
        assert not any(left < x < right and abs(y - label.y) < 6 for x, y in points)
        assert label.needs_line == (np.hypot(*(points[label.point] - (label.x, label.y))) > GAP)
    for (one, a), (other, b) in itertools.combinations(zip(labels, spans, strict=True), 2):
        assert a[1] <= b[0] or b[1] <= a[0] or abs(one.y - other.y) >= 12


def test_close_points_all_get_their_names():
    names = ["Denmark", "Estonia", "Ireland", "Sweden", ""]
    points = Points("", [5, 5.05, 5.1, 4.9, 5], [5, 4.9, 5.2, 5.3, 1], names=names)
    picture = lay_out(Chart(Axis(low=0, high=10), Axis(high=10), [points], "A crowd."))
    assert sorted(caption.text for caption in picture.captions) == names[:4]

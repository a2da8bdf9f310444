"""A long signal is drawn from few samples, and loses no spike."""

import numpy as np

from fe_fatigue.signals.drawing import samples_to_draw


def test_lone_spikes_are_drawn_up_to_the_last_sample():
    signals, spikes = np.random.default_rng(1).uniform(-1, 1, (100_003, 2)), [7, 50_001, 100_002]
    signals[spikes, [0, 1, 0]] = 5, -5, 5
    rows = samples_to_draw(signals)
    assert set(spikes) <= set(rows)
    assert len(rows) <= 4 * 501
    assert rows.max() == 100_002
    assert samples_to_draw(signals[:900]).tolist() == list(range(900))

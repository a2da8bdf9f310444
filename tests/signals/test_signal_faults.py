"""Faults are found where they were put, and sound signals draw no warning."""

import numpy as np
import pytest
import support
from histories import XX, channels, run
from scipy.signal import lfilter

from fe_fatigue.notes import Notes
from fe_fatigue.signals.faults import note_faults
from fe_fatigue.signals.formats import read_signals


def found(values):
    notes = Notes()
    note_faults("x", np.asarray(values, float), notes)
    return {note.code: note.text for note in notes}


def road(seed, memory=0.9, samples=20_000):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=samples))


@pytest.mark.parametrize("memory", [0, 0.9, 0.995])
@pytest.mark.parametrize("seed", range(5))
def test_noise_is_sound_even_in_bursts_or_coarse_steps(seed, memory):
    noise, slow = road(seed, memory), road(seed + 50, 0.998)
    for values in (noise, noise * np.exp(slow / slow.std()), noise * np.maximum(slow, 0)):
        assert not found(values)
    assert not found(np.round(3 * noise / noise.std()))
    assert not found(noise * np.repeat(np.random.default_rng(seed).choice([0.1, 5], 100), 200))


def test_made_up_programmes_are_sound():
    t = np.arange(4000)
    sine = np.sin(t / 20)
    overload = np.where(t == 1000, 5, (-1.0) ** t)
    mission = np.interp(t, [0, 99, 600, 900, 1500, 1600, 3000, 3500], [0, 0, 9, 9, 4, 4, 7, 0])
    pothole = road(1, samples=4000) + 80 * (t > 900) * np.exp(-abs(t - 900) / 30) * np.sin(t)
    for values in (sine, np.sign(sine), sine.clip(0), overload, mission, pothole, t % 200, 0 * t):
        assert not found(values)


@pytest.mark.parametrize("places", [[0], [700], [700, 701], [700, 9000, 19_999]])
def test_spike(places):
    values = road(1)
    values[places] = -60
    assert found(values).keys() == {"signal-spike"}
    assert f"sample {places[0] + 1} " in found(values)["signal-spike"]


@pytest.mark.parametrize(("mean", "level", "length"), [(50, 0, 4), (0, 0, 60), (50, 51, 60)])
def test_dropout(mean, level, length):
    values = mean + road(2)
    values[500 : 500 + length] = level
    assert found(values).keys() == {"signal-dropout"}
    assert f"501 to {500 + length} " in found(values)["signal-dropout"]


@pytest.mark.parametrize(("mean", "ends"), [(50, (0, 300)), (0, (0, 300)), (50, (300, 0))])
def test_padding(mean, ends):
    notes = found(np.pad(mean + road(3), ends))
    assert notes.keys() == {"signal-padding"}
    assert f"{'first' if ends[0] else 'last'} 300 " in notes["signal-padding"]


def test_zeros_in_a_slow_clean_wave():
    values = 3 + np.sin(np.arange(5000) / 300)
    values[1000:1010] = values[-100:] = 0
    assert found(values).keys() == {"signal-dropout", "signal-padding"}


@pytest.mark.parametrize("name", ["SignalExample.rsp", "Sample_UFF58b_bin.uff", "qats-data.tdms"])
def test_measured_samples_are_sound(name):
    measured = read_signals(support.shared(f"specs/data/{name}")).channels
    assert measured
    assert not any(found(channel.values) for channel in measured)


def test_job_warns_of_its_histories(tmp_path):
    values = road(1, samples=300)
    values[99] = 60
    warnings = run(tmp_path, [8 * XX], load=channels(tmp_path, values)).warnings
    assert [text for text in warnings if "loads.csv, 'F0': sample 100 is a spike" in text]


def smooth_road(seed, memory=0.9):
    values = lfilter([1], [1, -memory], road(seed, memory))
    return values / values.std()


@pytest.mark.parametrize("limit", [1.2, 2.0, 2.5])
@pytest.mark.parametrize("memory", [0.5, 0.9])
@pytest.mark.parametrize("digits", [2, 12])
def test_saturated_sensor(limit, memory, digits):
    values = smooth_road(4, memory).round(digits)
    count = np.count_nonzero((values[1:] >= limit) & (values[:-1] < limit))
    notes = Notes()
    note_faults("x", values.clip(None, limit), notes)
    (note,) = notes
    assert note.code == "signal-clipped" and note.decisive
    assert f"flat, {count:,} at {limit:g}, as" in note.text
    assert f" at {-limit:g}," in found(values.clip(-limit, limit))["signal-clipped"]


@pytest.mark.parametrize("seed", range(5))
def test_flat_tops_that_are_meant_are_no_clipping(seed):
    rng, t, noise = np.random.default_rng(seed), np.arange(20_000), smooth_road(seed)
    sine, heights = np.sin(t / rng.uniform(3, 60)), rng.uniform(1, 9, 200).clip(None, 7)
    blocks = np.repeat(heights, 100)
    turns = np.column_stack([heights, -heights]).ravel()
    holds = np.repeat(turns, rng.integers(1, 9, 400))
    corners = np.repeat(turns, 1 + (turns == 7))
    times = np.cumsum(rng.integers(10, 40, len(corners)))
    mission = np.interp(t[: times[-1]], times, corners)
    stop = np.where(np.repeat(rng.random(50) < 0.2, 400), 5, noise)
    signals = {
        "repeated sines": [sine.round(2), sine.round(3), sine.clip(-0.9, 0.9)],
        "blocks": [(blocks * sine).round(k) for k in (0, 1, 2)],
        "square waves": [np.sign(sine), blocks * np.sign(sine), holds],
        "peaks and valleys": [turns, corners, np.repeat(turns, 2)],
        "ramps and holds": [mission, np.convolve(holds.repeat(9), np.hanning(9), "valid").round(6)],
        "coarse steps": [(k * noise).round() for k in (0.5, 1, 3, 10)]
        + [(3 * sine + noise / 9).round()],
        "rest at zero": [noise.clip(0), (noise + 1.5).clip(0), 0.01 + (noise + 1.5).clip(0)],
        "rest at a stop": [3 + noise.clip(0), 3 + noise.clip(None, 0.3), stop],
    }
    for name, kinds in signals.items():
        assert ["signal-clipped" in found(values) for values in kinds] == [False] * len(kinds), name

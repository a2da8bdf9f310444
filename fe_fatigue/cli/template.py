"""The commented job file that `init` writes."""

import os
import textwrap
from pathlib import Path

import tomli_w

from fe_fatigue.materials import library_names
from fe_fatigue.models import criterion_names
from fe_fatigue.readers.results import Results, with_stress

FRAMES_LISTED = 12
COMMENT_WIDTH = 96
UNIT_HINTS = {
    "stress_unit": '# stress_unit = "Pa"         # the file\'s unit, if it is not MPa\n',
    "length_unit": '# length_unit = "m"          # the file\'s unit, if it is not mm\n',
}

SCALED = """\
[[load]]                     # loads are summed: frame x (mean + amplitude x sin(wt - phase))
frame = {frame}
amplitude = 1.0              # from zero to the frame and back: amplitude 0.5, mean 0.5
mean = 0.0
phase = 0.0                  # degrees
# history = "loads.csv"      # instead of amplitude and phase: frame x scale x a measured column
# column = "Fx"
# scale = 1.0

# [sequence]                 # instead of [[load]]: solved frames, one cycle or many
# frames = "1-{last}"
"""
SOLVED = """\
[sequence]                   # these results have yielded, so a frame cannot be scaled
frames = "1-{last}"              # name one stabilised loop, without the first loading
"""
JOINT = """\
[sequence]                   # solved with {cause}, so a frame cannot be scaled or reversed
frames = "{ends}"           # the end of each step: keep the extremes of the service load
# fixed_frame = {first}            # the preload alone, which the safety factor then does not scale
"""
CYCLES = """\
{load}
[analysis]
{models}
{model}
# plane = "max-range"        # or "max-damage" or "max-shear"; each model has a default
# notch = "none"             # or "neuber", "seeger-heuler"
# surface_only = true        # quicker: no lives below the surface
design_life = 1e6

# [[weld]]                   # judged on a design curve, and not by the material
# curve = "IIW 90"           # the detail's class; or "EN 71", "DNV F1"
# toe = "TOE"                # a set, or points along the toe in mm
"""
SHAKEN = """\
[vibration]                  # the modes are shaken, and lives are in seconds
damping = 0.02               # only an example: set your own ratio, since it decides the life
duration = 3600              # of the test, in seconds
# method = "dirlik"          # or "tovo-benasciutti", "zhao-baker", "narrow-band", "steinberg"
# stress = "von-mises"       # or "normal", "shear"
{preload}
[[vibration.input]]
base = "z"                   # set the shaker's direction; or force = "z", with node = 618
psd = [[20, 0.01], [80, 0.04], [350, 0.04], [2000, 0.007]]  # only an example: [Hz, g^2/Hz]
# psd = "psd.csv"            # or a file; or signal, history, sweep or dwell

# [[load]]                   # instead of [vibration]: one frame, scaled to a known amplitude
# frame = {frame}
# amplitude = 1.0

[analysis]
# surface_only = true        # quicker: no lives below the surface
"""

TEMPLATE = """\
# A job for 'fe-fatigue run'. Paths are relative to this file.

[results]
{reading}
[material]
# Set the part's own material: name = a library material, or file = "mine.toml".
# Constants given here override theirs. For a metal of your own, give them without the name.
{materials}
{material}
{frames}
{assessment}
[surface]
# roughness = 12.5           # Rz, in micrometres
# treatment_factor = 1.1     # on the strength
# residual_stress = -200.0   # MPa

# [[zone]]                   # sets with a material or a surface of their own
# sets = ["HUB"]
# material = "45 steel"

[size_effect]                # "surface" and "volume" need a material with Weibull constants
# control = "gradient"       # or "surface", "volume", "critical-distance", "strain-energy", "none"
# threshold = 0.9            # a region reaches down to this share of its peak stress
# survival = 0.5             # the share of parts that outlast the life

[geometry]
# symmetry_planes = ["x=0"]  # cut faces are not free surface; regions on them are mirrored
# thickness = 2.0            # mm: of a plane or shell mesh, where the file does not say
# axisymmetric = true        # a 2D mesh, x radial and y axial, where the file does not say
# exclude = ["CLAMP"]        # left out of the verdict; or {{ set = "CLAMP", distance = 5.0 }}
{sets}
"""


def job_text(
    results: Results,
    folder: Path,
    reading: dict[str, str],
    material: dict[str, str],
    model: str | None,
) -> str:
    """Return the TOML of a job to save in `folder`, with these [results] and [material] keys."""
    hints = "".join(hint for key, hint in UNIT_HINTS.items() if key not in reading)
    return TEMPLATE.format(
        reading=_keys(reading, folder) + hints,
        materials=_comment(
            f"The library has {', '.join(library_names())}, and grades such as S355, 42CrMo4+QT "
            f"and 6082-T6: 'fe-fatigue materials' lists them."
        ),
        material=_keys(material, folder),
        frames=_frame_list(results),
        assessment=_assessment(results, model),
        sets=_comment(f"The file's sets: {', '.join(results.mesh.sets) or 'none'}."),
    )


def _assessment(results: Results, model: str | None) -> str:
    """Vibration, if the solver ended on natural modes and no model is asked for."""
    frames = {number: results.frames[number - 1] for number in with_stress(results)}
    last = frames[max(frames)] if frames else None
    if last and last.mode and not last.part and model is None:
        static = max((number for number, frame in frames.items() if not frame.modal), default=0)
        if static:
            frames[static].read_stress()  # which refuses, or questions, a wrong unit
        preload = f"# preload = {{ frame = {static} }}    # this static frame as the mean stress\n"
        return SHAKEN.format(preload=preload if static else "", frame=static or min(frames))
    return CYCLES.format(
        load=_load(results),
        models=_comment(
            f"Without a model, the run chooses one, with notch plasticity and notch support. "
            f"The models are: {', '.join(criterion_names())}."
        ),
        model=f'model = "{model}"' if model else '# model = "fatemi-socie"',
    )


def _keys(table: dict[str, str], folder: Path) -> str:
    paths = {key: _seen_from(folder, Path(table[key])) for key in ("file", "mesh") if key in table}
    return tomli_w.dumps(table | paths)


def _seen_from(folder: Path, file: Path) -> str:
    """Relative, so that the job can move with its files, unless they share only the root."""
    folder, file = folder.resolve(), file.parent.resolve() / file.name
    if folder.parts[:2] != file.parts[:2]:
        return file.as_posix()
    return Path(os.path.relpath(file, folder)).as_posix()


def _comment(text: str) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    lines = textwrap.wrap(printable, COMMENT_WIDTH, break_on_hyphens=False)
    return "\n".join(f"# {line}" for line in lines)


def _frame_list(results: Results) -> str:
    lines = [
        f"Frame {count}: {frame.label or 'no label'}"
        + (" (a mode shape: its size means nothing until it is scaled)" if frame.modal else "")
        for count, frame in enumerate(results.frames, start=1)
    ]
    if len(lines) > FRAMES_LISTED:
        lines[FRAMES_LISTED - 2 : -1] = ["... 'fe-fatigue inspect' lists them all ..."]
    return "\n".join(map(_comment, lines))


def _load(results: Results) -> str:
    """For the last frame that is no mode shape, or else the first mode."""
    numbers = with_stress(results)
    solved = [number for number in numbers if not results.frames[number - 1].modal]
    number = max(solved, default=min(numbers, default=1))
    frame = results.frames[number - 1]
    frame.read_stress()  # which refuses, or questions, a wrong unit
    if solved[1:] and frame.plastic:
        return SOLVED.format(last=len(results.frames))
    return _joint(results, solved) or SCALED.format(frame=number, last=len(results.frames))


def _joint(results: Results, numbers: list[int]) -> str:
    """A sequence, if these frames hold several steps with contact or the like; else ""."""
    ends, cause = {}, ""
    for number in numbers:
        solved = results.frames[number - 1].solved
        # NLGEOM alone is often left on for unit load cases, which make no cycle together.
        if solved and solved.nonlinear not in ("", "NLGEOM"):
            ends[solved.step], cause = number, solved.nonlinear
    if len(ends) < 2:
        return ""
    listed = ", ".join(map(str, ends.values()))
    return JOINT.format(cause=cause, ends=listed, first=min(ends.values()))

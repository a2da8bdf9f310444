"""What programs and users may rely on. Add to these lists; never take from them."""

import inspect
from dataclasses import fields
from typing import get_args

import pytest
import typer
from manual import PAGES, words_in_code

import fe_fatigue as ff
from fe_fatigue import models, samples
from fe_fatigue.checked import Checked
from fe_fatigue.cli import app
from fe_fatigue.job import Job
from fe_fatigue.materials import library_names
from fe_fatigue.models.criterion import Criterion

READING = "mesh stress strain order shear_strain stress_unit length_unit sheet decimal"
READING_FLAGS = READING.replace("_", "-")

SIGNATURES = {
    "read": f"file * {' '.join(f'{key}=None' for key in READING.split())}",
    "run": "job * threads=None progress=None client=None",
    "evaluate": "stress strain=None material='S460N' model='fatemi-socie' plane=None * "
    "counted=False **options",
}
COMMANDS = {
    "demo": "output threads no-report frd verbose",
    "inspect": f"json {READING_FLAGS}",
    "init": f"output material model {READING_FLAGS}",
    "run": "output threads no-report frd verbose scheduler design-life "
    f"material model frame scale ratio {READING_FLAGS}",
    "explain": "node instance hot-spot at threads json",
    "compare": "output json",
    "signal": "column material model unit scale rosette output json sheet decimal",
    "predict": "material model output json sheet decimal",
    "fit": "material output reference-surface scatter job json sheet decimal",
    "dfr": "material specimen-factor reliability-factor confidence-factor json sheet decimal",
    "examples": "",
    "materials": "",
    "models": "",
    "convert": f"output frame {READING_FLAGS}",
    "plugin": "",
}
TABLES = {
    "": "results material load sequence event analysis surface zone size_effect geometry vibration "
    "weld",
    "results": f"file {READING}",
    "load": "frame amplitude mean phase imaginary history column sheet decimal scale fixed",
    "sequence": "frames base fixed_frame counted from_rest",
    "event": "name repeats load sequence",
    "analysis": "model plane notch surface_only design_life residue mean_stress below_limit "
    "fatemi_socie_form liu_stress axis temperature failure_probability limit_load_factor exact",
    "surface": "roughness metal notch_factor treatment_factor residual_stress",
    "vibration": "method stress damping modes static_correction preload duration input cross "
    "profile",
    "weld": "name method curve shear_curve thickness toe closed direction sets rule radius "
    "partial_factor thickness_exponent environment metal miner_sum",
    "zone": "sets material surface",
    "size_effect": "control threshold survival critical_distance control_radius notch_radius "
    "notch_angle",
    "geometry": "symmetry_planes sectors sector_axis tied exclude axisymmetric thickness",
}
MATERIAL = """
name source estimate metal fine_grained basis
youngs_modulus poisson plastic_poisson shear_modulus yield_strength
ultimate_strength fatigue_strength_coefficient fatigue_strength_exponent
fatigue_ductility_coefficient fatigue_ductility_exponent cyclic_strength_coefficient
cyclic_hardening_exponent shear_fatigue_strength_coefficient shear_fatigue_strength_exponent
shear_fatigue_ductility_coefficient shear_fatigue_ductility_exponent fatigue_limit
torsion_fatigue_limit sn_curve torsion_sn_curve walker_exponent fatemi_socie_k kbm_s findley_k
liu_mu nonproportional_hardening chaboche_m chaboche_beta chaboche_h_scale chaboche_h chaboche_b
residual_strength_c residual_strength_alpha0 residual_strength_g residual_strength_mu
critical_distance critical_distance_exponent critical_distance_life
threshold_stress_intensity weibull_shape weibull_location reference_surface reference_volume
specimen_loading specimen_diameter shortest_tested_life longest_tested_life extra
"""
MODELS = """
normal-stress shear-stress von-mises equivalent-strain swt fatemi-socie kbm shang-wang liu zhao
wang-shang li-chaboche findley matake dang-van crossland p-ram
"""
LIBRARY = (
    "1050 IH, 1050 N, 1050 QT, 16MnR, 16MnR-Zhao, 45 steel, 7075-T651, AISI 304, EA4T, GH4169, "
    "pure Ti, Q235B, S460N, S460N-Zhao, TC4"
)
PLACE = "node position life safety_factor failure_probability index instance side"
ATTRIBUTES = {
    "results": "points node_ids frames",
    "frame": "stress strain label time",
    "outcome": "failure hot_spots regions fields life_unit assumptions warnings to_pyvista write",
    "failure": f"{PLACE} region normal parameter utilisation static",
    "region": f"{PLACE} id peak_stress peak_node control_surface control_volume size_factor "
    "risk_share",
    "hot_spot": "id node position life safety_factor material doubts index instance side",
    "found": "life parameter normal fields assumptions warnings",
}
CRITERION = """
name summary calibrate parameter uses life default_plane parameter_name stress_life options
default_mean_stress
"""
PLANE = """
shear_strain_amplitude shear_stress_amplitude shear_stress_mean shear_stress_radius
normal_strain_amplitude normal_stress_amplitude normal_stress_mean normal_stress_max
"""


def test_names_of_the_package():
    assert ff.__all__ == ["InputError", "__version__", "evaluate", "read", "run"]
    assert issubclass(ff.InputError, ValueError)
    assert set(ff.__all__) <= words_in_code("docs/python.md")


def test_names_for_adding_a_model():
    names = "Calibration Criterion Material Notes Options Plane power_curve"
    assert models.__all__ == names.split()
    assert set(CRITERION.split()) <= {field.name for field in fields(Criterion)}
    assert set(PLANE.split()) <= set(models.Plane._fields)
    assert [field.name for field in fields(models.Calibration)][:2] == ["constants", "curve"]
    assert set(f"{names} {CRITERION} {PLANE}".split()) <= words_in_code("docs/adding-a-model.md")


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments(name):
    arguments = inspect.signature(getattr(ff, name)).parameters
    bare = inspect.Signature([one.replace(annotation=one.empty) for one in arguments.values()])
    assert str(bare)[1:-1].split(", ") == SIGNATURES[name].split()
    assert set(arguments) <= words_in_code("docs/python.md")


def test_attributes_of_what_the_functions_return():
    folder = samples.folder("ea4t-specimen")
    results, outcome = ff.read(folder / "specimen.frd"), ff.run(folder / "job.toml")
    returned = {
        "results": results,
        "frame": results.frames[0],
        "outcome": outcome,
        "failure": outcome.failure,
        "region": outcome.regions[0],
        "hot_spot": outcome.hot_spots[0],
        "found": ff.evaluate([[[100.0] * 6, [0.0] * 6]]),
    }
    documented = words_in_code("docs/python.md", "docs/outputs.md")
    for name, attributes in ATTRIBUTES.items():
        assert set(attributes.split()) <= set(dir(returned[name])) & documented
    assert list(inspect.signature(outcome.write).parameters) == ["folder", "report", "frd"]


def test_commands_and_their_options():
    found = {
        name: {flag[2:] for one in command.params for flag in one.opts if flag.startswith("--")}
        for name, command in typer.main.get_command(app).commands.items()
        if not command.hidden
    }
    assert found == {name: set(flags.split()) for name, flags in COMMANDS.items()}
    assert set(COMMANDS) <= words_in_code("docs/job-file.md")


@pytest.mark.parametrize("table", TABLES)
def test_keys_of_a_job(table):
    kind = Job.model_fields[table].annotation if table else Job
    (kind,) = (one for one in get_args(kind) or [kind] if issubclass(one, Checked))
    assert set(kind.model_fields) == set(TABLES[table].split())
    assert set(kind.model_fields) <= words_in_code(*PAGES)


def test_keys_of_a_material():
    assert set(models.Material.model_fields) == set(MATERIAL.split())
    assert set(MATERIAL.split()) <= words_in_code("docs/materials.md")


def test_names_of_models_and_materials():
    assert list(models.CRITERIA) == MODELS.split()
    assert set(MODELS.split()) <= words_in_code("docs/choosing-a-model.md")
    assert library_names() == LIBRARY.split(", ")

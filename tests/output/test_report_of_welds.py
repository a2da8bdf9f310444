"""The report of a welded plate, run from its job: welds alone, and with the parent metal."""

import base64
import html
import re

import numpy as np
import pytest
from jobs import STEEL, tension, write_frames
from meshes import box

import fe_fatigue as ff

NAME = "<i>toe</i> & $x$"
TOE = {"toe": [[20, 0, 10], [20, 40, 10]], "direction": [1, 0, 0], "thickness": 10.0}
LOADS = {
    "cycles": {"load": [{"frame": 1}]},
    "history": {"load": [{"frame": 1, "history": "load.csv"}]},
    "vibration": {"vibration": {"input": [{"frame": 1, "psd": [[20, 0.002], [80, 0.002]]}]}},
}


def welded_job(folder, load="cycles", **tables):
    mesh = box("hexahedron", (15, 4, 2), high=(60, 40, 10))
    x, y, _ = mesh.points.T
    results = write_frames(folder, mesh, [tension(100 - x + y, 0)])
    weld = {"name": NAME, "curve": "IIW 100"} | TOE
    (folder / "load.csv").write_text("load\n0\n1\n-0.5\n0.7\n-1\n0.2\n0\n")
    life = {"design_life": 1e6}
    return {"results": results, "weld": [weld], "analysis": life} | LOADS[load] | tables


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report_of(job, folder):
    ff.run(job).write(folder / "out")
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert NAME not in page
    assert 'class="along"' in page
    page = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    text = " ".join(html.unescape(page).split())
    assert not re.search(r"\b(nan|inf|None)\b", text)
    assert f"The worst place is on the weld “{NAME}”. Weld lives are from design curves" in text
    assert "50% survival" not in text
    return text


@pytest.mark.parametrize("load", LOADS)
def test_welds_alone_show_no_material(load, tmp_path):
    text = report_of(welded_job(tmp_path, load), tmp_path)
    assert "The parent metal is not assessed" in text
    assert "Material:" not in text
    assert "Size factor" not in text


def test_parent_metal_is_listed_though_the_weld_fails(tmp_path):
    text = report_of(welded_job(tmp_path, material=STEEL), tmp_path)
    assert "The part does not reach its design life" in text
    assert "Material: test steel" in text


def two_toes_and_a_notch(folder, load):
    """Hot spot 2 lies in the parent metal, between two welds."""
    job = welded_job(folder, load, material=STEEL)
    mesh = box("hexahedron", (15, 4, 2), high=(60, 40, 10))
    x, y, _ = mesh.points.T
    stress = np.where((x == 60) & (y == 20), 420, 100 - x + y)
    other = {"name": "other", "curve": "IIW 112", "partial_factor": 1.1} | TOE
    job["weld"][0]["curve"] = "IIW 36"
    return job | {
        "results": write_frames(folder, mesh, [tension(stress, 0)]),
        "weld": [*job["weld"], other],
        "size_effect": {"control": "none"},
    }


@pytest.mark.parametrize("load", ["history", "vibration"])
def test_each_leading_hot_spot_is_explained_whatever_its_kind(load, tmp_path):
    job = two_toes_and_a_notch(tmp_path, load)
    text = report_of(job, tmp_path)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    first, metal, weld = page.split("<h2>At hot spot")
    assert "in the parent metal, has a life" in metal
    assert "The weld “other”" in weld
    assert all('class="follower"' in one for one in (metal, weld))
    charts = ["The stress path", "Damage by cycle size"]
    for chart in ["The stress against frequency"] if load == "vibration" else charts:
        assert all(f'alt="{chart}"' in one for one in (first, metal, weld))
    assert all("The point on the weld's curve" in html.unescape(one) for one in (first, weld))
    drawn = base64.b64decode(re.search(r'id="curve" src="[^,]*,([^"]*)"', first)[1])
    assert "weld's curve" in html.unescape(drawn.decode())
    assert re.search(r"Load 10% lower( \S+ × \S+){3} Load 10% higher", text)
    assert "Weld without its partial factor – – " in text

"""fe_fatigue in ParaView: the filter "Fatigue Life", and a reader for .frd and .fil files.

Load it with Tools > Manage Plugins. It needs only what ParaView brings: the installed `fe-fatigue`
command does the work, as a child process.
"""
# ruff: noqa: B905  (ParaView 5.11 may have Python 3.9)

import json
import os
import shutil
import subprocess
import tempfile
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smproperty, smproxy
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import (
    vtkXMLPolyDataReader,
    vtkXMLUnstructuredGridReader,
    vtkXMLUnstructuredGridWriter,
)

UNSET = "(not set)"
ORIGIN = "fe_fatigue_origin"  # field data, by which the filter knows what the reader made
# The filter's output ports, and their files. Saved states know a port by its number.
MARKERS = {"Failure": "failure.vtp", "HotSpots": "hot_spots.vtp", "Seams": "seams.vtp"}
PORTS = ["Life", *MARKERS]
FILLED = object()  # in `shown_if`, any text

DEFAULTS, PANELS = {}, {}  # each property's value at first, and its XML


class RefusalError(Exception):
    """Its text goes to ParaView's messages."""


def run(executable, *arguments):
    """Run the command to its end, or raise its message."""
    wanted = executable or os.environ.get("FE_FATIGUE") or "fe-fatigue"
    if not (found := shutil.which(str(Path(wanted).expanduser()))):
        raise RefusalError(
            f"Error: the command '{wanted}' was not found. Install fe_fatigue, and give the path "
            "of fe-fatigue in the property Executable or the variable FE_FATIGUE."
        )
    # ParaView's own Python and libraries would break the command's.
    foreign = ("PYTHON", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(foreign)}
    done = subprocess.run(
        [found, *map(str, arguments)],
        env={**environment, "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    if done.returncode:
        raise RefusalError(done.stderr.strip() or f"Error: {found} ended with {done.returncode}.")
    return done


def program_lists():
    """Each property's choices, from the installed program. Without it, there are none."""
    try:
        return json.loads(run("", "paraview-lists").stdout)
    except (RefusalError, OSError, ValueError) as error:
        vtkOutputWindow.GetInstance().DisplayWarningText(
            "Fatigue Life has no lists of materials, models and units, so type their names. For "
            "the lists, start ParaView with FE_FATIGUE or PATH leading to the fe-fatigue that "
            f"this plugin came with. The cause:\n{error}\n"
        )
        return {}


LISTS = program_lists()


def declare(name, default, text, file="", shown_if=None, advanced=False):
    """A property. One whose default is an int is a check box."""
    kind = {str: "String", float: "Double", int: "Int"}[type(default)]
    xml = ElementTree.Element(f"{kind}VectorProperty", name=name, command=f"Set{name}")
    xml.attrib.update(number_of_elements="1", default_values=str(default))
    xml.set("panel_visibility", "advanced" if advanced else "default")
    ElementTree.SubElement(xml, "Documentation").text = text
    hints = ElementTree.SubElement(xml, "Hints")
    if kind == "Int":
        ElementTree.SubElement(xml, "BooleanDomain", name="bool")
    if name in LISTS:
        domain = ElementTree.SubElement(xml, "StringListDomain", name="list")
        for choice in dict.fromkeys([default, *LISTS[name]]):
            ElementTree.SubElement(domain, "String", value=choice)
    if file:
        ElementTree.SubElement(xml, "FileListDomain", name="files")
        ElementTree.SubElement(hints, "FileChooser", extensions=file, file_description=name)
    for other, value in (shown_if or {}).items():
        rule = {"type": "GenericDecorator", "mode": "visibility", "property": other}
        rule.update({"value": "", "inverse": "1"} if value is FILLED else {"value": value})
        ElementTree.SubElement(hints, "PropertyWidgetDecorator", rule)
    DEFAULTS[name], PANELS[name] = default, ElementTree.tostring(xml, encoding="unicode")
    return name


NO_JOB = {"JobFile": ""}
CYCLE, SHAKEN = {**NO_JOB, "PSD": ""}, {**NO_JOB, "PSD": FILLED}
PEAK, STEPS = {**CYCLE, "UseTimeSteps": "0"}, {**CYCLE, "UseTimeSteps": "1"}
# fmt: off
JOB = [
    declare("Material", UNSET, "A tested material of the library, or a grade.",
            shown_if={**NO_JOB, "MaterialFile": ""}),
    declare("MaterialFile", "", "Your own material, in place of the library's.", file="toml",
            shown_if=NO_JOB),
    declare("Model", UNSET, "The recommended route chooses it and the notch rules. Unless set, a "
            "grade takes that route, and any other material fatemi-socie.", shown_if=NO_JOB),
    declare("UseTimeSteps", 0, "The input's time steps form the cycle. Otherwise the step that is "
            "shown is its peak.", shown_if=CYCLE),
    declare("Scale", 1.0, "The cycle's peak is the input times this.", shown_if=PEAK),
    declare("Ratio", -1.0, "Its other end is the peak times this.", shown_if=PEAK),
    declare("Frames", "", "The steps of the cycle, from 1, such as 5-24. Empty for all.",
            shown_if=STEPS),
    declare("DesignLife", 1e6, "For the damage and the safety factor.", shown_if=CYCLE),
    declare("PSD", "", "For random vibration, in place of a cycle: the supports' acceleration in "
            "Hz and g^2/Hz, as 20 0.01; 80 0.04. The input is the modes.", shown_if=NO_JOB),
    declare("ShakenAlong", UNSET, "The direction of that acceleration.", shown_if=SHAKEN),
    declare("Damping", 0.0, "The ratio for every mode, such as 0.02.", shown_if=SHAKEN),
    declare("Duration", 0.0, "Of the test, in seconds: the design life.", shown_if=SHAKEN),
    declare("WeldToes", "", "For the hot-spot stress: a node set for each toe, as TOE_1; TOE_2.",
            shown_if=NO_JOB),
    declare("WeldCurve", "", "The detail's class, such as IIW 90.",
            shown_if={**NO_JOB, "WeldToes": FILLED}),
    declare("WeldThickness", 0.0, "Of the plate that cracks, in mm. If 0, it is found from the "
            "mesh.", shown_if={**NO_JOB, "WeldToes": FILLED}),
    declare("SizeEffect", "auto", "What controls the size effect.", shown_if=NO_JOB),
    declare("Axisymmetric", 0, "The mesh is a section, x radial and y axial.", shown_if=NO_JOB,
            advanced=True),
]
ARRAYS = [
    declare("StressArray", "", "Its name, where that does not show it.", advanced=True),
    declare("StrainArray", "", "The mechanical strain's name, likewise.", advanced=True),
    declare("ComponentOrder", "", "Of unnamed components, as xx yy zz xy xz yz.", advanced=True),
    declare("ShearStrain", UNSET, "How shear strain is counted.", advanced=True),
]
COMMON = [
    declare("StressUnit", UNSET, "The input's; MPa unless set."),
    declare("LengthUnit", UNSET, "The input's; mm unless set."),
    # As plain text: ParaView would take a file property of this name for the reader's file.
    declare("Executable", "", "The fe-fatigue command. If empty, the variable FE_FATIGUE or PATH "
            "gives it.", advanced=True),
]
declare("JobFile", "", "A job for anything more. It gives the material, load and analysis; its "
        "frames are the input's time steps.", file="toml")
declare("FileName", "", "The solver's result file.", file="frd fil")
declare("MeshFile", "", "Its input deck, unless that has the same name.", file="inp", advanced=True)
PATHS = ("JobFile", "MaterialFile", "FileName", "MeshFile")
READING_KEYS = {
    "StressArray": "stress", "StrainArray": "strain", "ComponentOrder": "order", "MeshFile": "mesh",
    "ShearStrain": "shear_strain", "StressUnit": "stress_unit", "LengthUnit": "length_unit",
}
# fmt: on


def with_properties(*names):
    """Give a class these properties, in this order on its panel."""

    def setter(name):
        def set_value(self, value):
            value = "" if value is None else value
            if value and name in PATHS:
                value = str(Path(value).expanduser().absolute())
            if self.values[name] != value:
                self.values = {**self.values, name: value}
                self.Modified()

        return set_value

    def decorate(cls):
        cls.values = {name: DEFAULTS[name] for name in names}
        for name in names:
            setattr(cls, f"Set{name}", setter(name))
        cls.Describe = smproperty.xml("".join(PANELS[name] for name in names))(lambda _: 0)
        return cls

    return decorate


def reading_keys(values):
    given = {key: values.get(name, "") for name, key in READING_KEYS.items()}
    return {key: value for key, value in given.items() if value not in ("", UNSET)}


def call(executable, *arguments):
    """Run the command, and pass on what it says."""
    done, window = run(executable, *arguments), vtkOutputWindow.GetInstance()
    window.DisplayText(done.stdout)
    # The filter reads the solver's own file, and warns itself of a mode shape that is not scaled.
    lines = [line for line in done.stderr.splitlines(True) if "[mode-shapes-written]" not in line]
    if lines:
        window.DisplayWarningText("".join(lines))


def reporting(work, *arguments):
    """Whether the work succeeds. If not, the cause is among ParaView's messages."""
    try:
        work(*arguments)
    except (RefusalError, OSError) as error:
        vtkOutputWindow.GetInstance().DisplayErrorText(f"{error}\n")
        return False
    return True


def load(path):
    reader = vtkXMLPolyDataReader() if path.suffix == ".vtp" else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    if not reader.GetOutput().GetNumberOfPoints():
        raise RefusalError(f"Error: {path} could not be read.")
    return reader.GetOutput()


def save(grid, path):
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToNone()
    if not writer.Write():
        raise RefusalError(f"Error: {path} could not be written.")
    return str(path)


def arrays_of(data):
    return [array for array in map(data.GetArray, range(data.GetNumberOfArrays())) if array]


def add_text(grid, name, text):
    array = vtkStringArray()
    array.SetName(name)
    array.InsertNextValue(text)
    grid.GetFieldData().AddArray(array)


def checksum(grid):
    """Of the mesh and the tensors."""
    arrays = arrays_of(grid.GetPointData()) + arrays_of(grid.GetCellData())
    tensors = [array for array in arrays if array.GetNumberOfComponents() >= 6]
    arrays = [grid.GetPoints().GetData(), grid.GetCells().GetConnectivityArray(), *tensors]
    return sorted(zlib.crc32(vtk_to_numpy(array).astype(float).tobytes()) for array in arrays)


def state_of(file):
    status = Path(file).stat()
    return [status.st_size, status.st_mtime_ns]


@smproxy.reader(
    name="FatigueResultsReader",
    label="Fatigue Results Reader",
    extensions="frd fil frd.gz fil.gz",
    file_description="CalculiX and Abaqus results (fe_fatigue)",
)
@with_properties("FileName", "MeshFile", *COMMON)
class FatigueResultsReader(VTKPythonAlgorithmBase):
    """Reads the mesh, stress, strain and displacement of each frame, in MPa and mm."""

    def __init__(self):
        super().__init__(nInputPorts=0, nOutputPorts=1, outputType="vtkUnstructuredGrid")
        self.origin, self.folder, self.frames = None, None, {}

    def _convert(self):
        before, self.origin = self.origin, None
        file, keys = self.values["FileName"], reading_keys(self.values)
        origin = {"results": {"file": file, **keys}, "state": state_of(file)}
        if origin != before:
            self.folder, self.frames = tempfile.TemporaryDirectory(prefix="fe-fatigue-"), {}
            index = Path(self.folder.name, "results.pvd")
            options = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items()]
            call(self.values["Executable"], "convert", file, "-o", index, *options)
            for entry in ElementTree.parse(index).iter("DataSet"):
                self.frames[float(entry.get("timestep"))] = index.parent / entry.get("file")
        self.origin = origin

    @smproperty.doublevector(
        name="TimestepValues", information_only="1", si_class="vtkSITimeStepsProperty"
    )
    def GetTimestepValues(self):
        return list(self.frames)

    def RequestInformation(self, request, inputs, outputs):
        output = outputs.GetInformationObject(0)
        forget_time(output)
        if reporting(self._convert):
            times = list(self.frames)
            output.Set(Pipeline.TIME_STEPS(), times, len(times))
            output.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request, inputs, outputs):
        if self.origin:
            reporting(self._read, outputs.GetInformationObject(0))
        return 1

    def _read(self, output):
        times, key = list(self.frames), Pipeline.UPDATE_TIME_STEP()
        wanted = output.Get(key) if output.Has(key) else times[0]
        step = int(np.abs(np.array(times) - wanted).argmin())
        grid = vtkUnstructuredGrid.GetData(output)
        grid.ShallowCopy(load(self.frames[times[step]]))
        origin = {**self.origin, "frame": step + 1, "checksum": checksum(grid)}
        add_text(grid, ORIGIN, json.dumps(origin))
        grid.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), times[step])


def forget_time(output):
    output.Remove(Pipeline.TIME_STEPS())
    output.Remove(Pipeline.TIME_RANGE())


def blocks_of(data):
    if not data.IsA("vtkCompositeDataSet"):
        return [data] if data.GetNumberOfPoints() else []
    blocks, walk = [], data.NewIterator()
    walk.InitTraversal()
    while not walk.IsDoneWithTraversal():
        blocks += blocks_of(walk.GetCurrentDataObject())
        walk.GoToNextItem()
    return blocks


def appended(blocks, merge=False):
    append = vtkAppendFilter()
    append.SetMergePoints(merge)
    for block in blocks:
        append.AddInputData(block)
    append.Update()
    return append.GetOutput()


def as_grids(steps):
    """One grid for each step. Blocks are joined where they meet, if that loses no value."""
    grids = [appended(blocks) for blocks in steps]
    if len(steps[0]) > 1 and all(map(is_continuous, grids)):
        return [appended(blocks, merge=True) for blocks in steps]
    return grids


def is_continuous(grid):
    points = vtk_to_numpy(grid.GetPoints().GetData())
    _, first, same = np.unique(points, axis=0, return_index=True, return_inverse=True)
    fields = [np.nan_to_num(vtk_to_numpy(array)) for array in arrays_of(grid.GetPointData())]
    return all((f[first[same.ravel()]] == f).all() for f in fields if f.dtype.kind == "f")


def origin_of(blocks, grid):
    """What the reader noted, and whether the data are still as it made them."""
    if not (note := blocks[0].GetFieldData().GetAbstractArray(ORIGIN)):
        return None
    origin = json.loads(note.GetValue(0))
    if origin["state"] != state_of(file := origin["results"]["file"]):
        raise RefusalError(f"Error: {file} has changed since it was read. Reload it.")
    return {**origin, "intact": origin["checksum"] == checksum(grid)}


@smproxy.filter(name="FatigueLife", label="Fatigue Life")
@smproperty.xml("".join(f'<OutputPort name="{n}" index="{i}"/>' for i, n in enumerate(PORTS)))
@smproperty.input(name="Input")
@smdomain.datatype(dataTypes=["vtkDataSet"], composite_data_supported=True)
@with_properties("JobFile", *JOB, *ARRAYS, *COMMON)
class FatigueLife(VTKPythonAlgorithmBase):
    """The fatigue life at every node, and on further ports the failure, hot spots and welds."""

    def __init__(self):
        super().__init__(nInputPorts=1, nOutputPorts=len(PORTS))
        self.times, self.steps = [], []  # the cycle's times, and its blocks gathered so far

    def FillInputPortInformation(self, port, info):
        info.Set(self.INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject")
        return 1

    def FillOutputPortInformation(self, port, info):
        info.Set(vtkDataObject.DATA_TYPE_NAME(), "vtkPolyData" if port else "vtkUnstructuredGrid")
        return 1

    def RequestInformation(self, request, inputs, outputs):
        self.times, self.steps = [], []
        if any(self.values[name] for name in ("UseTimeSteps", "JobFile", "PSD")):
            self.times = inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or []
            for port in range(len(PORTS)):
                forget_time(outputs.GetInformationObject(port))
        return 1

    def RequestUpdateExtent(self, request, inputs, outputs):
        if self.times:
            time = self.times[len(self.steps)]
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), time)
        return 1

    def RequestData(self, request, inputs, outputs):
        """Called once for each time step, until all are gathered."""
        blocks = blocks_of(vtkDataObject.GetData(inputs[0]))
        self.steps.append([block.NewInstance() for block in blocks])
        for copy, block in zip(self.steps[-1], blocks):
            copy.DeepCopy(block)  # a source may use the same memory for its next step
        if blocks and len(self.steps) < len(self.times):
            request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
            return 1
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        steps, self.steps = self.steps, []
        with tempfile.TemporaryDirectory(prefix="fe-fatigue-") as folder:
            reporting(self._assess, steps, Path(folder), outputs)
        return 1  # with empty outputs after a refusal: 0 would bury its message under VTK's own

    @smproperty.xml('<Property name="RunAgain" command="RunAgain" panel_widget="command_button"/>')
    def RunAgain(self):
        self.Modified()

    def _assess(self, steps, folder, outputs):
        if not all(steps):
            raise RefusalError("Error: the input of Fatigue Life is empty.")
        grids = as_grids(steps)
        request = folder / "request.json"
        request.write_text(json.dumps(self._request(steps, grids, folder)), encoding="utf-8")
        call(self.values["Executable"], "paraview-filter", request)
        found, lives = load(folder / "fatigue.vtu"), vtkUnstructuredGrid.GetData(outputs, 0)
        if found.GetNumberOfPoints() != grids[0].GetNumberOfPoints():
            raise RefusalError("Error: the job's mesh is not the input's. Check its [results].")
        lives.ShallowCopy(grids[0])
        for array in arrays_of(found.GetPointData()):
            lives.GetPointData().AddArray(array)
        lives.GetPointData().SetActiveScalars("log10_life")
        add_text(lives, "summary", (folder / "summary.json").read_text(encoding="utf-8"))
        # The command works in mm; the markers must lie on the input.
        scale = (grids[0].GetLength() or 1) / (found.GetLength() or 1)
        for port, name in enumerate(MARKERS.values(), 1):
            if (folder / name).exists():
                marker = load(folder / name)
                points = marker.GetPoints()
                points.SetData(numpy_to_vtk(vtk_to_numpy(points.GetData()) * scale, deep=True))
                vtkPolyData.GetData(outputs, port).ShallowCopy(marker)

    def _request(self, steps, grids, folder):
        values = self.values
        origins = [origin_of(blocks, grid) for blocks, grid in zip(steps, grids)]
        source = origins[0]["results"] if origins[0] else None
        request = {"properties": values, "reading": reading_keys(values), "origin": source}
        if frames := self._frames_in_file(origins, source):
            return {**request, "frames": frames, "files": []}
        files = [save(grid, folder / f"step-{n}.vtu") for n, grid in enumerate(grids, 1)]
        return {**request, "frames": [*range(1, len(files) + 1)], "files": files}

    def _frames_in_file(self, origins, source):
        """If the solver's file can stand for the input: it also has sets, types and shell sides."""
        intact = all(one and one["intact"] and one["results"] == source for one in origins)
        if not intact or any(self.values[name] != DEFAULTS[name] for name in ARRAYS):
            return []
        frames = [origin["frame"] for origin in origins]
        return frames if not self.times or frames == [*range(1, len(frames) + 1)] else []

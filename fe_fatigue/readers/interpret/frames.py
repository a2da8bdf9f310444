"""Raw fields -> stress and strain at nodes, in the one convention, with each conclusion noted."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.readers.interpret import evidence, naming, units
from fe_fatigue.readers.interpret.chosen import Chooser, Tensor, identity, is_unmarked_shell
from fe_fatigue.readers.interpret.components import is_tensor, with_joined_scalars
from fe_fatigue.readers.interpret.strain import Strain, choose_strain
from fe_fatigue.readers.interpret.temperature import read_temperature
from fe_fatigue.readers.interpret.unwritten import zero_filled
from fe_fatigue.readers.raw import RawField, RawFrame, RawResults, Side
from fe_fatigue.readers.results import Frame, Results
from fe_fatigue.readers.settings import Settings
from fe_fatigue.tensors import SWAP_SHEARS, Array, von_mises
from fe_fatigue.text.units import STRESS_UNITS


def interpret(raws: list[RawResults], settings: Settings) -> Results:
    """Return the frames of all these files, which share a mesh, in MPa and mm."""
    mesh = raws[0].mesh
    meshless = not mesh.blocks and np.isnan(mesh.points).all()
    if not (meshless or np.isfinite(mesh.points).all()):
        raise InputError(f"{raws[0].files[0]}: some node coordinates are not numbers.")
    results = Results(mesh, [], ", ".join(dict.fromkeys(raw.format for raw in raws)))
    if settings.stress_unit is None:
        results.notes.assume(
            "Stresses are taken to be in MPa; if not, set `stress_unit`.", code="stress-unit"
        )
    results.mesh = units.in_millimetres(mesh, settings, results.notes)
    for raw in raws:
        results.files += raw.files
        results.notes.extend(raw.notes)
        prefix = raw.files[0].name if len(raws) > 1 else ""
        results.frames += _File(raw, settings, results).frames(prefix)
    return results


class _File:
    """The conclusions about one file, which it writes into `results` as it draws them."""

    def __init__(self, raw: RawResults, settings: Settings, results: Results) -> None:
        self.settings, self.results, self.file = settings, results, str(raw.files[0])
        self.raws = raw.frames
        self.tops = [_face(frame, "top") for frame in raw.frames]
        sided = any(field.side for frame in raw.frames for field in frame.fields)
        self.bottoms = [_face(frame, "bottom") for frame in raw.frames] if sided else self.tops
        latest = {identity(f): f for frame in self.bottoms + self.tops for f in frame.fields}
        chooser = Chooser(self.file, list(latest.values()), settings, results)
        for field in chooser.fields:
            plastic = naming.is_plastic_strain(field.name)
            used = "shows whether a frame is plastic" if plastic else "not used"
            results.fields.setdefault(field.name, used)
        self.stress = _choose_stress(chooser)
        self.strain: Strain | None = None
        self.strain_fault: str | None = None
        self.modulus: float | None = None
        self.zeros_told = False
        try:
            self.strain = choose_strain(chooser, self.stress, self.tops + sided * self.bottoms)
        except InputError as fault:
            if settings.strain is not None:
                raise
            self.strain_fault = str(fault)  # most runs need stress alone
            results.strain_notes.warn(f"The strain cannot be used. {fault}", code="strain-unusable")
        if self.strain:
            self.strain.check_assumed_order()
        if self.stress.layout.assumed and not self._named_strain_shows_order():
            results.assumed_order = tuple(filter(None, self.stress.layout.columns))

    def _named_strain_shows_order(self) -> bool:
        if self.strain is None or self.strain.main.layout.assumed:
            return False
        with suppress(InputError):
            stress, strain = self.stress.read(self.tops[-1]), self.strain.main.read(self.tops[-1])
            swapped = stress[:, SWAP_SHEARS]
            return evidence.obeys_hooke(stress, strain) > evidence.obeys_hooke(swapped, strain)
        return False

    def frames(self, prefix: str) -> list[Frame]:
        pairs = zip(self.tops, self.bottoms, strict=True)
        frames = [self._sided(faces, prefix) for faces in pairs]
        numbers = {id(raw): n for n, raw in enumerate(self.raws, len(self.results.frames) + 1)}
        for raw, frame, after in zip(self.raws, frames, [*frames[1:], None], strict=False):
            frame.base = numbers.get(id(raw.base))
            if raw.imaginary and self.stress.field_in(raw.imaginary):
                faces = _face(raw.imaginary, "top"), _face(raw.imaginary, "bottom")
                frame.imaginary = self._sided(faces, prefix)
            elif raw.part == "real" and after and after.part == "imaginary":
                frame.imaginary = after
        return frames

    def _sided(self, faces: tuple[RawFrame, RawFrame], prefix: str) -> Frame:
        held = {field.side: face for face in faces if (field := self.stress.field_in(face))}
        first, *others = [self._frame(face, prefix) for face in held.values() or faces[:1]]
        if others:
            first.bottom = others[0]
        elif side := next(iter(held), None):
            self.results.notes.warn(
                f"Only the {side} face of the shells has stresses. In bending the other face "
                "may fail much sooner. Write out both.",
                code="shell-sides",
                decisive=True,
            )
        first.read_temperature = partial(read_temperature, [*held.values()] or faces, self.file)
        return first

    def _frame(self, raw: RawFrame, prefix: str) -> Frame:
        has_strain = self.strain_fault or (self.strain and self.strain.main.field_in(raw))
        plastic = [field for field in raw.fields if naming.is_plastic_strain(field.name)]
        return Frame(
            read_stress=partial(self._read_stress, raw),
            read_strain=partial(self._read_strain, raw) if has_strain else None,
            label=f"{prefix} {raw.label}".strip(),
            time=raw.time,
            modal=raw.modal,
            read_left_out=partial(self._read_left_out, raw.left_out) if raw.left_out else None,
            read_plastic=partial(_any_non_zero, plastic) if plastic else None,
            has_stress=self.stress.field_in(raw) is not None,
            solved=raw.solved,
            part=raw.part,
            mode=raw.mode and units.mode_in_millimetres(raw.mode, self.settings),
        )

    def _read_stress(self, frame: RawFrame) -> Array:
        values = self.stress.read(frame)
        self._check_zeros(values)
        if is_unmarked_shell(self.results.mesh):
            self._check_global_axes(values)
        if self.settings.stress_unit is not None:
            scale = STRESS_UNITS[self.settings.stress_unit]
            return values if scale == 1 else values * scale
        if self.modulus is None and self.strain and self.strain.main.field_in(frame):
            with suppress(InputError):  # a fault in the strain is told when it is asked for
                self.modulus = evidence.rough_modulus(values, self.strain.main.read(frame))
        # The size of a mode shape says nothing about its unit.
        real_stress = values[:0] if frame.modal else values
        units.check_stress_unit(real_stress, self.modulus, self.stress.where, self.results.notes)
        return values

    def _check_zeros(self, stress: Array) -> None:
        if self.zeros_told or not (count := zero_filled(self.results.mesh, stress, self._some)):
            return
        self.zeros_told = True
        self.results.notes.warn(
            f"{count:,} of {len(stress):,} nodes have no results, it seems: every component of "
            f"{self.stress.field.name} is exactly zero there, as when a converter fills in what "
            "the solver did not write. The part may break at one of them. Unless they are rigid "
            "or unloaded, have the solver write them.",
            code="missing-results",
            decisive=True,
        )

    def _some(self) -> Iterator[Array]:
        """The stress of a few frames, from the last back."""
        held = [frame for frame in self.tops if self.stress.field_in(frame)]
        return map(self.stress.read, held[:: -(len(held) // 8 + 1)])

    def _read_left_out(self, read: Callable[[], Array]) -> float:
        largest = von_mises(np.nan_to_num(read())).max(initial=0)
        return float(largest * STRESS_UNITS[self.settings.stress_unit or "MPa"])

    def _check_global_axes(self, stress: Array) -> None:
        if evidence.is_blank(stress[:, [2, 4, 5]]) and not evidence.is_blank(stress):
            self.results.notes.warn(
                f"{self.stress.field.name} has no z components, although the cells leave the x-y "
                "plane. If it is in a shell's local axes, the lives are wrong: write global ones.",
                code="local-axes",
                decisive=True,
            )

    def _read_strain(self, frame: RawFrame) -> Array:
        if self.strain is None:
            raise InputError(self.strain_fault)
        return self.strain.read(frame)


def _face(frame: RawFrame, side: Side) -> RawFrame:
    fields = [field for field in frame.fields if field.side in (None, side)]
    return replace(frame, fields=with_joined_scalars(fields))


def _choose_stress(chooser: Chooser) -> Tensor:
    field = chooser.find("stress", chooser.settings.stress, naming.stress_rank)
    if field is not None:
        return chooser.tensor(field, "stress", chooser.results.notes)
    if parts := naming.stress_components(chooser.fields):
        raise InputError(
            f"{chooser.file} holds only {', '.join(parts)} of the stress tensor. "
            "Have the solver write all components of stress."
        )
    if tensors := ", ".join(field.name for field in chooser.fields if is_tensor(field)):
        remedy = f"If one of {tensors} is the stress, name it with `stress`."
    else:
        held = ", ".join(field.name for field in chooser.fields) or "none"
        remedy = f"Its fields: {held}. Have the solver write all components of stress."
    raise InputError(f"{chooser.file} holds no stress tensor. {remedy}")


def _any_non_zero(fields: list[RawField]) -> bool:
    return not all(evidence.is_blank(field.read()) for field in fields)

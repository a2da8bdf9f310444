"""A material: what its constants give to a model, in MPa and mm."""

from typing import Any, Self

from pydantic import PrivateAttr

from fe_fatigue.errors import InputError
from fe_fatigue.materials.constants import Constants
from fe_fatigue.materials.curves import Term
from fe_fatigue.materials.estimates import LAW, estimated_keys, split_source
from fe_fatigue.materials.groups import Metal, metal_by_modulus
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import shear_modulus

AXIAL_CURVE = (
    "fatigue_strength_coefficient",
    "fatigue_strength_exponent",
    "fatigue_ductility_coefficient",
    "fatigue_ductility_exponent",
)
TORSION_CURVE = tuple(f"shear_{key}" for key in AXIAL_CURVE)
STRONGEST = 5e3  # MPa: no metal is stronger
_MOST_DUCTILE = 3.0  # ε'f; γ'f may be twice that


class UnsuitedMaterial(InputError):
    """One model cannot take the material's constants; another may."""


class MissingConstant(UnsuitedMaterial):
    """The material lacks a constant that a model needs."""


class Material(Constants):
    """A material's constants, in MPa and mm. Each is optional until a model needs it."""

    _overridden: frozenset[str] = PrivateAttr(frozenset())

    def caveats(self, notes: Notes) -> None:
        """Say what the curves stand for, and warn of what makes every life doubtful."""
        if self.basis:
            own, of_estimates = split_source(self.as_dict())
            notes.assume(
                f"The life is from a {self.basis} curve. {of_estimates}".strip(),
                code="material-source",
                detail=(self.name, own or "no source is given."),
            )
        if self.estimate != "fkm" and (keys := estimated_keys(self.as_dict())):
            notes.warn(
                f"Material '{self.name}' is an estimate from its tensile strength, by "
                f"{LAW}: lives can be wrong by a factor of ten or more. Test the metal before "
                f"sizing a part. Estimated: {', '.join(keys)}.",
                code="estimated-material",
                decisive=True,
            )
        for (_, b, ductility, c), most in ((AXIAL_CURVE, 1), (TORSION_CURVE, 2)):
            if self.has(ductility) and self.need(ductility) > most * _MOST_DUCTILE:
                notes.warn(
                    f"{ductility} = {self.need(ductility):g} is very high for a metal, so the life "
                    "may be much too long. Give it as a fraction, not a percentage.",
                    code="ductility-too-high",
                    decisive=True,
                )
            if self.has(b, ductility, c) and self.need(ductility) and self.need(b) < self.need(c):
                notes.warn(
                    f"{b} is steeper than {c}, as in no metal, so the life may be far off. "
                    "Check whether the two are swapped.",
                    code="exponents-swapped",
                    decisive=True,
                )

    @property
    def overridden(self) -> frozenset[str]:
        """The keys that a job gave in place of those of a library material or a file."""
        return self._overridden

    @property
    def kind(self) -> Metal:
        """The key `metal`, or else what the estimate or Young's modulus shows."""
        estimated = None if self.estimate == "fkm" else self.estimate
        return self.metal or estimated or metal_by_modulus(self.youngs_modulus or 0)

    @property
    def is_synthetic(self) -> bool:
        """Whether the S-N curves are FKM's synthetic ones, from the tensile strength."""
        return self.estimate == "fkm" and "sn_curve" in estimated_keys(self.as_dict())

    def as_overriding(self, keys: list[str]) -> Self:
        """Return a copy whose `overridden` holds these keys."""
        material = self.model_copy()
        material._overridden = frozenset(keys)
        return material

    def _given(self, key: str) -> Any:
        return getattr(self, key) if key in Material.model_fields else (self.extra or {}).get(key)

    def has(self, *keys: str) -> bool:
        """Return whether all these constants are given."""
        return all(self._given(key) is not None for key in keys)

    def need(self, key: str) -> float:
        """Return the constant, or raise an error that says how to get it."""
        if (value := self._given(key)) is not None:
            return float(value)
        if key not in Material.model_fields:
            raise MissingConstant(f"material '{self.name}' has no {key}. Give it as extra.{key}.")
        about: Any = Material.model_fields[key]
        raise MissingConstant(
            f"material '{self.name}' has no {key} ({about.description}). "
            f"{about.json_schema_extra['how']}. Constants go under [material] or in the "
            "material's file."
        )

    def or_default(self, key: str, default: float, notes: Notes) -> float:
        """Return the constant, or else `default`, which is noted as an assumption."""
        if self.has(key):
            return self.need(key)
        notes.assume(
            f"Material '{self.name}' has no {key}: {default:.4g} is taken.", code="default-constant"
        )
        return default

    def elastic(self) -> tuple[float, float]:
        """Return Young's modulus (MPa) and Poisson's ratio."""
        return self.need("youngs_modulus"), self.need("poisson")

    def poisson_ratios(self) -> tuple[float, float]:
        """Return the elastic and the plastic Poisson's ratio."""
        return self.need("poisson"), 0.5 if self.plastic_poisson is None else self.plastic_poisson

    def basquin(self) -> Term:
        """Return σ'f (MPa) and b of the stress amplitude σ'f (2N)^b."""
        return self.need("fatigue_strength_coefficient"), self.need("fatigue_strength_exponent")

    def manson_coffin(self, elastic: float = 1.0, plastic: float = 1.0) -> list[Term]:
        """Return the two terms of the strain amplitude σ'f/E (2N)^b + ε'f (2N)^c, weighted."""
        strength, b = self.basquin()
        ductility = self.need("fatigue_ductility_coefficient")
        return [
            (elastic * strength / self.need("youngs_modulus"), b),
            (plastic * ductility, self.need("fatigue_ductility_exponent")),
        ]

    def shear_basquin(self) -> Term:
        """Return τ'f (MPa) and b0 of the shear stress amplitude τ'f (2N)^b0."""
        strength = self.need("shear_fatigue_strength_coefficient")
        return strength, self.need("shear_fatigue_strength_exponent")

    def shear_manson_coffin(self) -> list[Term]:
        """Return the two terms of the shear strain amplitude τ'f/G (2N)^b0 + γ'f (2N)^c0."""
        strength, b0 = self.shear_basquin()
        modulus = self._torsion_modulus()
        ductility = self.need("shear_fatigue_ductility_coefficient")
        return [
            (strength / modulus, b0),
            (ductility, self.need("shear_fatigue_ductility_exponent")),
        ]

    def _torsion_modulus(self) -> float:
        """For the torsion curve alone: Hooke's law stays isotropic, as it is in a solver."""
        if self.shear_modulus is None:
            return shear_modulus(*self.elastic())
        # E/G is from 2 to 3 in an isotropic solid; measured values stray a little.
        if self.youngs_modulus and not 1.9 <= self.youngs_modulus / self.shear_modulus <= 3.2:
            raise InputError(
                f"material '{self.name}': shear_modulus = {self.shear_modulus:g} does not fit "
                f"youngs_modulus = {self.youngs_modulus:g}. Give both, with G near E/(2(1 + ν))."
            )
        return self.shear_modulus

    def cyclic_curve(self, notes: Notes) -> tuple[float, float]:
        """Return K' (MPa) and n' of the cyclic stress-strain curve, εp = (σ/K')^(1/n')."""
        if self.cyclic_strength_coefficient or self.cyclic_hardening_exponent:
            return self.need("cyclic_strength_coefficient"), self.need("cyclic_hardening_exponent")
        (strength, b), (ductility, c) = self.basquin(), self.manson_coffin()[1]
        if ductility == 0 or b <= c:
            self.need("cyclic_strength_coefficient")
        coefficient = strength / ductility ** (b / c)
        notes.assume(
            f"The cyclic curve of '{self.name}' follows from its strain-life constants: "
            f"n' = b/c = {b / c:.4g}, K' = {coefficient:.4g} MPa.",
            code="cyclic-curve-derived",
        )
        return coefficient, b / c

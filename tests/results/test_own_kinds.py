import sys
from dataclasses import dataclass
from typing import ClassVar
from unittest import mock

import numpy as np
import pytest

import circuitopt as co
from circuitopt.circuit.elements.kinds import KINDS
from circuitopt.media.kinds import MEDIA


@dataclass(frozen=True)
class Bead(co.Element):
    """A resistance in series that rises to `value` above its `corner`."""

    value: co.Value
    corner: float

    parameters: ClassVar = {"value": co.RESISTANCE}

    def two_port(self, f, value):
        share = 1j * f / (self.corner + 1j * f)
        return co.TwoPort(co.Chain(1, value * share, 0, 1), lambda _: co.Chain(0, share, 0, 0))


@dataclass(frozen=True)
class TwinLead(co.Medium):
    wire: float
    widths: tuple[float, float] = (1.1e-3, 0.1)

    def constants(self, width, f):
        return 119.917 * np.arccosh(width / self.wire), 2 * np.pi * f / 299_792_458


ELEMENTS = {Bead: Bead(co.Var(20), 1e8), TwinLead: co.Line(300, 40, 1e8, medium=TwinLead(1e-3))}
each_kind = pytest.mark.parametrize("kind", ELEMENTS)


def design_with(kind):
    return co.evaluate(co.Cascade([ELEMENTS[kind]], load=30), band="90-110 MHz")


def saved_elsewhere(kind, path):
    """Save a design, and leave its kind unregistered."""
    with mock.patch.dict(KINDS), mock.patch.dict(MEDIA):
        co.register(kind)
        return design_with(kind).save(path)


@each_kind
def test_a_registered_kind_comes_back(tmp_path, kind):
    design, path = design_with(kind), saved_elsewhere(kind, tmp_path / "x.json")
    with mock.patch.dict(KINDS), mock.patch.dict(MEDIA):
        co.register(kind)
        restored = co.read_design(path)
    assert repr(restored.circuit.elements) == repr(design.circuit.elements)
    assert (restored.worst, str(restored)) == (design.worst, str(design))


@each_kind
def test_an_unregistered_kind_is_not_saved(tmp_path, kind):
    with pytest.raises(co.InputError, match=rf"register\({kind.__name__}\)"):
        design_with(kind).save(tmp_path / "x.json")
    assert not list(tmp_path.iterdir())


@each_kind
def test_an_unregistered_kind_is_not_opened_and_its_file_is_not_called_damaged(tmp_path, kind):
    path = saved_elsewhere(kind, tmp_path / "x.json")
    with pytest.raises(co.InputError, match=f"^x.json has an unknown .*{kind.__name__}.*register"):
        co.read_design(path)


@each_kind
@pytest.mark.parametrize("name", ["bystander", "bystander.Kind", "bystander:Kind"])
def test_a_file_imports_nothing(tmp_path, monkeypatch, kind, name):
    (tmp_path / "bystander.py").write_text("class Kind: ...")
    monkeypatch.syspath_prepend(tmp_path)
    path = saved_elsewhere(kind, tmp_path / "x.json")
    path.write_text(path.read_text().replace(kind.__name__, name))
    with pytest.raises(co.InputError, match="register"):
        co.read_design(path)
    assert "bystander" not in sys.modules

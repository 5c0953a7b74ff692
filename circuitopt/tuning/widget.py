"""The tuning window. The browser sends a request, and is sent all that it is to show."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Generic

from circuitopt.circuit.cascade import Cascade
from circuitopt.errors import InputError
from circuitopt.parts.part import Part
from circuitopt.tuning.charts import find_panels, smith_curves
from circuitopt.tuning.controls import Control, PartControl, StockControl
from circuitopt.tuning.model import DesignT, Tuning

try:
    import anywidget
    import traitlets
except ImportError as error:
    raise ImportError(
        'the tuner needs anywidget; in a clone of circuitopt, run: pip install ".[tune]"'
    ) from error

NO_LIBRARY = "To step through other parts, give their library: tune(library=...)."


class Tuner(anywidget.AnyWidget, Generic[DesignT]):
    """The window that `Design.tune` opens. Its methods do what its controls do."""

    _esm = Path(__file__).with_name("widget.js")
    _css = Path(__file__).with_name("widget.css")
    #: All that the window shows. It travels as one string, which Jupyter need not walk through.
    view = traitlets.Dict().tag(sync=True, to_json=lambda view, _widget: json.dumps(view))

    def __init__(self, model: Tuning[DesignT], title: str) -> None:
        self.model, self._title = model, title
        panels = find_panels(model.start, model.specification)
        self._panels = [(panel, panel.trace(model.start)) for panel in panels]
        self._smith_start = smith_curves(model.start, model.specification)
        placed = [each for each in model.controls if isinstance(each, PartControl)]
        own = {each.setting(model.start) for each in placed}
        self._advice = [NO_LIBRARY] * any(own.issuperset(each.parts) for each in placed)
        super().__init__(view=self._view())
        self.on_msg(lambda _widget, request, _buffers: self.answer(request))

    @property
    def design(self) -> DesignT:
        """The circuit as it is now, as a `Design`. Only the optimiser's own has converged."""
        return self.model.design

    def set(self, name: str, value: float | str | Part) -> None:
        """Move one value. A stock value or a part goes to the nearest step.

        Parameters
        ----------
        name : str
            As in the window, such as ``"C1"`` or ``"TL2 length"``.
        value : float, str or Part
            A number in H, F, ohms, m or degrees; text as for its box, such as ``"2.2 pF"``; or a
            library part, or its name.
        """
        self.model.set(name, value)
        self.view = self._view()

    def lock(self, name: str, *, locked: bool = True) -> None:
        """Keep one value from the optimiser.

        Parameters
        ----------
        name : str
            As for `set`.
        locked : bool
            False unlocks it.
        """
        self.model.lock(name, locked=locked)
        self.view = self._view()

    def optimize(self) -> None:
        """Optimise the values that are not locked, from where they are."""
        self.model.optimize()
        self.view = self._view()

    def reset(self) -> None:
        """Go back to the design that tuning began with."""
        self.model.reset()
        self.view = self._view()

    def answer(self, request: Mapping[str, Any]) -> None:
        """Carry out a request from the browser, and reply with its error, if it has one."""
        actions: dict[str, Callable[[], None]] = {
            "slide": lambda: self.model.slide(request["name"], request["value"]),
            "set": lambda: self.model.set(request["name"], request["value"]),
            "lock": lambda: self.model.lock(request["name"], locked=request["value"]),
            "optimize": self.model.optimize,
            "reset": self.model.reset,
            "ping": lambda: None,
        }
        problem = ""
        try:
            actions[request["action"]]()
            self.view = self._view()
        except InputError as error:
            problem = str(error)
        except (Exception, KeyboardInterrupt) as error:  # Jupyter would show it in no cell
            problem = f"{type(error).__name__}: {error}"
        self.send({"id": request.get("id"), "error": problem})

    def __repr__(self) -> str:
        figures = ", ".join(f"{each.name} {each.text}" for each in self.model.readout.figures)
        return f"<Tuner, whose window shows in Jupyter: {figures}>"

    def _view(self) -> dict[str, object]:
        model = self.model
        pairs = zip(model.start_readout.figures, model.readout.figures, strict=True)
        return {
            "title": self._title,
            "controls": [self._row(control) for control in model.controls],
            "figures": [{"start": start._asdict(), "now": now._asdict()} for start, now in pairs],
            "charts": [
                each.chart(start, each.trace(model.circuit)) for each, start in self._panels
            ],
            "smith": {
                "start": self._smith_start,
                "now": smith_curves(model.circuit, model.specification),
            },
            "states": model.circuit.terminations.state_names,
            "verdict": model.verdict and f"Solver: {model.verdict}.",
            "warnings": model.readout.warnings + self._advice,
        }

    def _row(self, control: Control) -> dict[str, object]:
        circuit, setting = self.model.circuit, control.setting(self.model.circuit)
        text, unit = control.shown(float(control.value(circuit)))
        element = circuit.elements[control.places[0].position]
        note = setting.name if isinstance(setting, Part) else ""
        if isinstance(control, StockControl):
            note = control.stock if isinstance(control.stock, str) else "stock"
        return {
            "name": control.name,
            "element": element.kind_in_words if isinstance(circuit, Cascade) else element.noun,
            "position": self.model.position(control),
            "last": len(self.model.steps[control.name]) - 1,
            "text": text,
            "unit": unit,
            "note": note,
            "is_part": isinstance(setting, Part),
            "locked": control.name in self.model.locked,
        }

"""A part with more than two ends is drawn on its own, with the name of a node at each pin."""

import numpy as np
import skrf

import circuitopt as co


def test_every_pin_of_a_block_and_of_coupled_coils_names_its_node():
    s = np.broadcast_to((1 - np.eye(3)) / 2, (2, 3, 3))
    divider = co.Block(skrf.Network(f=[0.5, 2], f_unit="GHz", s=s))
    branches = [
        (divider, "feed", "left", "right"),
        (co.CoupledCoils([1e-7, 2e-7], 0.9), "right", "ground", "plus", "minus"),
    ]
    circuit = co.Circuit(branches, {"feed": 50, "left": 50, ("plus", "minus"): 100})
    ax = co.evaluate(circuit, band="0.9-1.1 GHz").plot_schematic()
    words = {word for text in ax.texts for word in text.get_text().split()}
    assert {"feed", "left", "right", "plus", "minus", "1", "2", "3"} <= words

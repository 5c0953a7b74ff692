"""Reading back what was drawn."""

import numpy as np


def lines(ax, label):
    return [line for line in ax.lines if line.get_label().startswith(label)]


def curve(ax, label):
    return np.array(lines(ax, label)[0].get_data())


def words(ax):
    return " | ".join(text.get_text() for text in ax.texts)

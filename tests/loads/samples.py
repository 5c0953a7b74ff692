"""One small synthetic load, and helpers that write it in different forms."""

import numpy as np

import circuitopt as co

F = np.array([1e9, 1.5e9, 2e9, 2.5e9])
Z = np.array([20 - 35j, 45 + 10j, 130 + 80j, 8 + 3j])


def reflection(reference=50):
    return (Z - reference) / (Z + reference)


def pairs(values, form):
    size, angle = np.abs(values), np.angle(values, deg=True)
    forms = {
        "RI": (values.real, values.imag),
        "MA": (size, angle),
        "DB": (20 * np.log10(size), angle),
    }
    return forms[form]


def rows(*columns, separator=" "):
    return "".join(separator.join(f"{x:.13g}" for x in row) + "\n" for row in np.transpose(columns))


def read(folder, content, name="load.s1p", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return co.read_load(folder / name, **options)


def assert_is_the_load(network):
    np.testing.assert_allclose(network.f, F, rtol=1e-12)
    np.testing.assert_allclose(network.z[:, 0, 0], Z, rtol=1e-9)

import numpy as np
import pytest

import circuitopt as co
from circuitopt.loads import read_efficiency


@pytest.mark.parametrize(
    "text",
    [
        '"Freq [GHz]","RadiationEfficiency []"\n1,0.1\n2,1\n',
        '#"Frequency / GHz"\t"Rad. Efficiency [Magnitude in dB]"\n#---\n1\t-10\n2\t0\n',
        "MHz;Efficiency\n2000;100,0%\n1000;10,0%\n",
        "Efficiency;GHz\n0,1;1,0\n1,0;2,0\n",
        "1e9 10\n2e9 100\n",
    ],
)
def test_fractions_percent_and_db(tmp_path, text):
    (tmp_path / "e").write_text(text)
    np.testing.assert_allclose(read_efficiency(tmp_path / "e"), [[1e9, 2e9], [0.1, 1]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("GHz,Eff\nn/a,0.4\n2,0.5\n", "line 2"),
        ("MHz,Eff\n800,\n900,0.5\n", "line 2"),
        ("GHz,Tot. Efficiency\n1,0.5\n", "twice"),
        ("GHz,Efficiency\n1,0.5\n2,40\n", "name the unit"),
    ],
)
def test_doubt_is_refused(tmp_path, text, cause):
    (tmp_path / "e").write_text(text)
    with pytest.raises(co.InputError, match=cause):
        read_efficiency(tmp_path / "e")

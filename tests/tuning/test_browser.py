"""The window in JupyterLab, driven as a user would."""

import math
import os

import pytest

from tests.tuning.browser import missing, notebook_page, run_cell

pytestmark = pytest.mark.skipif(
    bool(missing()) and not os.environ.get("CI"), reason=f"no {', '.join(missing())}"
)

NAME = "<img src=x> $a$"
#: A series inductor cancels the load's -j50 ohm at 1 GHz when it is 7.9577 nH.
OPEN = f"""
import circuitopt as co
circuit = co.Cascade([co.SeriesL(4e-9), co.ShuntR(1e9)], load={{{NAME!r}: 50 - 50j}})
tuner = co.evaluate(circuit, band="1 GHz").tune()
moves = []
tuner.on_msg(lambda _, request, __: moves.append(request))
tuner
"""
REPORT = "print(tuner.design.result.success, round(tuner.design.return_loss) > 100, len(moves))"
#: Fifty moves, with no time between them for a reply.
DRAG = """slider => {
    for (let position = 351; position <= 400; position++) {
        slider.value = position;
        slider.dispatchEvent(new Event("input"));
    }
}"""
#: Whether the window has followed the page to a width, and nothing in it sticks out.
FITS = """width => {
    const tuner = document.querySelector(".circuitopt-tuner");
    return tuner.getBoundingClientRect().right < width && tuner.scrollWidth <= tuner.clientWidth;
}"""


def return_loss(nanohenries):
    x = 2 * math.pi * nanohenries - 50
    return f"{-20 * math.log10(abs(x / (100 + 1j * x))):.2f} dB"


@pytest.mark.slow
def test_a_user_slides_types_locks_optimises_and_resets(tmp_path):
    from playwright.sync_api import expect

    with notebook_page(tmp_path, [OPEN, REPORT]) as page:
        window = run_cell(page, 0).locator(".circuitopt-tuner")
        slider, box = window.get_by_label("L1 slider"), window.get_by_label("L1 value")
        start, now = window.locator(".at-start").first, window.locator(".at-present").first
        curve = window.locator(".response .now")
        expect(now).to_have_text(return_loss(4))
        expect(window.locator(".legend")).to_contain_text(NAME)
        assert not window.locator("img").count()
        first_curve = curve.get_attribute("points")

        slider.evaluate(DRAG)
        expect(box).to_have_value("5.769")
        expect(now).to_have_text(return_loss(5.769))
        expect(start).to_have_text(return_loss(4))
        assert curve.get_attribute("points") != first_curve
        slider.press("End")
        expect(now).to_have_text(return_loss(12))

        box.fill("much")
        box.press("Enter")
        expect(window.get_by_role("alert")).to_contain_text("cannot read 'much'")
        expect(box).to_have_value("12")
        box.fill("6.5")
        box.press("Enter")
        expect(now).to_have_text(return_loss(6.5))
        expect(window.get_by_role("alert")).to_be_empty()

        window.get_by_label("R1 lock").check()
        window.get_by_role("button", name="Optimise").click()
        expect(window.get_by_role("status")).to_contain_text("Solver")
        expect(box).to_have_value("7.9577")
        # Of the fifty moves, only the first and the last reached Python; then came five requests.
        expect(run_cell(page, 1)).to_have_text("True True 7")

        window.get_by_role("button", name="Reset").click()
        expect(now).to_have_text(return_loss(4))
        expect(window.get_by_label("R1 lock")).not_to_be_checked()

        expect(window).to_contain_text("series inductor")
        for width in 880, 600:
            page.set_viewport_size({"width": width, "height": 1600})
            page.wait_for_function(FITS, arg=width)

        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        slider.evaluate(DRAG)
        expect(window).to_contain_text("The kernel has restarted or stopped; run the cell again")
        expect(slider).to_be_disabled()

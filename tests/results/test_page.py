from html.parser import HTMLParser

import pytest

import circuitopt as co
from tests.conftest import ANTENNA

MARKUP = r'--><script src="x.js">$\bad$ & é'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text, self.headings = [], [], "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data
        if self.lasttag == "h2":
            self.headings.append(data)


def test_the_page_has_everything_loads_nothing_and_keeps_text_as_text(tmp_path):
    load = co.read_load(ANTENNA)
    design = co.design_match({MARKUP: load}, "2.3-2.6 GHz", max_elements=1)[0]
    spread = co.analyze_tolerance(design, 0.05, return_loss=3, samples=10)
    page = Page(spread.save(tmp_path / "a&amp;b.html"))
    sections = "Verdict, Job, Schematic, Parts, Results, Response, Smith chart, Limit, Tolerances"
    assert ", ".join(page.headings) == sections
    assert page.tags.count("svg") == 4
    assert not {"script", "link", "img", "image", "iframe"} & set(page.tags)
    assert all(link.startswith("#") for link in page.links)
    for text in MARKUP, "a&amp;b", "Yield", f"{design.limit.return_loss:.2f} dB":
        assert text in page.text


def test_the_page_opens_with_a_verdict_and_has_the_runners_up_and_the_packages(tmp_path):
    goal = co.InsertionLoss("2.4-2.5 GHz", at_most=1)
    parts = co.typical_parts("0603")[::4]
    designs = co.design_match(ANTENNA, "2.4-2.5 GHz", goals=goal, parts=parts, max_elements=2)
    text = Page(designs.save(tmp_path / "x.html")).text
    verdict = text[text.index("Verdict") : text.index("Job")]
    assert verdict.startswith("VerdictThe goal is met.")
    assert f"return loss is {designs[0].return_loss:.2f} dB" in verdict
    assert "packagepart" in text
    assert "design 1 of the search." in text
    assert f"{designs[-1].return_loss:.2f} dB" in text[text.index("Runners-up") :]


@pytest.mark.slow
def test_a_later_step_keeps_the_runners_up_and_a_saved_file_does_not(tmp_path, ranking):
    snapped = co.snap(ranking[1], "E12")
    assert (
        "design 2 of the search. It has been changed"
        in Page(snapped.save(tmp_path / "x.html")).text
    )
    reopened = co.read_design(snapped.save(tmp_path / "x.json"))
    assert "Runners-up" not in Page(reopened.save(tmp_path / "y.html")).headings


@pytest.mark.slow
def test_a_board_shows_its_layout_on_the_page_and_in_a_notebook(tmp_path):
    strip = co.Microstrip(1.5e-3, 9e-3, co.Substrate(4.4, 0.8e-3))
    design = co.evaluate(co.Cascade([strip], junctions=co.Junctions()), band="2-2.1 GHz")
    headings = Page(design.save(tmp_path / "x.html")).headings
    assert "Layout" in headings
    assert not {"Limit", "Tolerances"} & set(headings)
    assert "matplotlib.axis" in design._repr_html_()  # a schematic has no axes


def test_options_that_do_not_fit_the_file_are_refused(tmp_path, transformer, ranking):
    spread = co.analyze_tolerance(transformer, 0.05)
    for design, name, options, cure in (
        (transformer, "x.png", {"spread": spread}, r"\.html"),
        (transformer, "x.html", {"spread": 0.05}, "analyze_tolerance"),
        (ranking[0], "x.html", {"spread": spread}, "this design"),
        (transformer, "x.png", {"view": "bom"}, r"\.csv"),
    ):
        with pytest.raises(co.InputError, match=cure):
            design.save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())

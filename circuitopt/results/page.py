"""A design as one web page, which has no script and loads nothing."""

from collections.abc import Iterator
from functools import partial
from html import escape

from circuitopt.plots.figures import inline_svg
from circuitopt.results import pictures
from circuitopt.results.pictures import DesignLike, Scale, SpreadLike
from circuitopt.results.report import design_blocks
from circuitopt.results.verdict import verdict
from circuitopt.tables import blocks_html
from circuitopt.units import printable

_HEAD = """\
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="circuitopt">
<style>
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; background: #fff; color: #1a1a1a;
  font: 15px/1.5 system-ui, sans-serif; }
h1, p { overflow-wrap: anywhere; }
h2 { margin: 2rem 0 0.6rem; border-bottom: 1px solid #ccc; font-size: 1.15rem; }
section { overflow-x: auto; break-inside: avoid; }
svg { display: block; margin: 0.5rem 0; }
table { margin: 1rem 0; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 1.4rem 0.2rem 0; border-bottom: 1px solid #e4e4e4; }
.verdict { font-size: 1.15rem; font-weight: 600; }
th { border-bottom-color: #888; }
</style>"""


def page(design: DesignLike, name: str, scale: Scale | None, spread: SpreadLike | None) -> str:
    """Return the page, with `name` as its title."""
    title = escape(printable(name))
    sections = (
        f"<section><h2>{heading}</h2>{body}</section>"
        for heading, body in _sections(design, scale, spread)
    )
    head = ["<!DOCTYPE html>", '<html lang="en">', "<head>", _HEAD, f"<title>{title}</title>"]
    return "\n".join([*head, "</head>", "<body>", f"<h1>{title}</h1>", *sections, "</body></html>"])


def _sections(
    design: DesignLike, scale: Scale | None, spread: SpreadLike | None
) -> Iterator[tuple[str, str]]:
    first, *rest = verdict(design, spread)
    yield "Verdict", f'<p class="verdict">{escape(first)}</p>' + blocks_html(["\n".join(rest)])
    job, parts, *results = design_blocks(
        design.before, design.after, design.result, design.provenance
    )
    yield "Job", blocks_html([job])
    yield "Schematic", inline_svg(partial(pictures.schematic, design))
    if pictures.is_laid_out(design):
        yield "Layout", inline_svg(partial(pictures.layout, design))
    yield "Parts", blocks_html([parts])
    yield "Results", blocks_html(results)
    yield "Response", inline_svg(partial(pictures.response, design, scale=scale))
    yield "Smith chart", inline_svg(partial(pictures.smith, design))
    if (origin := design.provenance.origin) is not None:
        own = f"This page shows design {origin.rank} of the search"
        if origin.circuit is not design.after.circuit:
            own += ". It has been changed since, and the table has it as it was found"
        yield "Runners-up", blocks_html([f"{own}."]) + origin.ranking._repr_html_()
    if design.quick_limit is not None:
        yield "Limit", design.quick_limit._repr_html_()
    if spread is not None:
        yield "Tolerances", spread._repr_html_() + inline_svg(partial(spread.plot, scale=scale))

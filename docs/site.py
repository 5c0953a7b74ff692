"""Hooks for MkDocs. They add the pages that lie outside docs/, and the reference."""

import inspect
import re
from pathlib import Path

from mkdocs.structure.files import File

import circuitopt

ROOT = Path(__file__).parents[1]
PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
    "CHANGELOG.md": "CHANGELOG.md",
    "data/README.md": "data/README.md",
}


def on_config(config):
    """Take the site's menu from the README's table of the manual, so that there is one list."""
    manual = (ROOT / "README.md").read_text("utf-8").partition("## The manual")[2]
    pages = dict.fromkeys(re.findall(r"\]\((?:docs/)?([\w/-]+\.md)\)", manual))
    config.nav = [{"circuitopt": "index.md"}, *pages, "reference.md", "data/README.md"]


def on_files(files, config):
    """Add the README and its neighbours, the notebooks to download, and the reference."""
    for name, page in PAGES.items():
        text = re.sub(r'(\]\(|src=")docs/', r"\1", (ROOT / name).read_text("utf-8"))
        files.append(File.generated(config, page, content=text))
    for path in ROOT.glob("notebooks/*.ipynb"):
        files.append(File.generated(config, f"notebooks/{path.name}", abs_src_path=str(path)))
    files.append(File.generated(config, "reference.md", content=reference()))


def on_page_markdown(markdown, **_):
    """Lead links out of docs/ to those pages, and let MkDocs check the pictures too."""
    markdown = markdown.replace("](../README.md", "](index.md").replace("](../", "](")
    picture = r'<img src="([^"]+)" width="(\d+)" alt="([^"]*)">'
    return re.sub(picture, r"![\3](\1){ width=\2 }", markdown)


def reference():
    """Return a page with every public name, and those of their members that the manual names."""
    manual = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/*.md"))
    named = set(re.findall(r"[`.](\w+)[`(]", manual))
    lines = ["# Reference", "Every public name. All but the engine's are in `circuitopt` itself."]
    for title, module in ("circuitopt", circuitopt), ("The engine", circuitopt.minimax):
        public = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
        for kind, is_kind in ("functions", inspect.isfunction), ("classes", inspect.isclass):
            lines.append(f"## {title}: {kind}")
            for thing in filter(is_kind, public.values()):
                members = [name for name in dir(thing) if name in named and name[0] != "_"]
                options = f"members: {members}\n      inherited_members: true"
                path = f"{thing.__module__}.{thing.__name__}"
                lines.append(f"::: {path}\n    options:\n      {options}")
    others = [name for name in circuitopt.__all__ if name.isupper()]
    lines += ["## Kinds of parameter", f"For an `Element` of your own: `{'`, `'.join(others)}`."]
    return "\n\n".join(lines)

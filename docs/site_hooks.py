"""MkDocs hooks that make a site of pages that are written to be read on GitHub.

The site also holds the repository's files that the pages link to, so it needs no other host.
"""

import os
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File, InclusionLevel

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
PROJECT_PAGES = {
    "Overview": ROOT / "README.md",
    "Changelog": ROOT / "CHANGELOG.md",
    "Contributing": ROOT / "CONTRIBUTING.md",
}
LINK = re.compile(r'(?P<opening>\]\(|<img src=")(?!\w+:)(?P<path>[^)"#]+)')
EQUATION = re.compile(r"^\$\$(.+?)\$\$$", re.MULTILINE | re.DOTALL)
LIST_AFTER_PROSE = re.compile(r"^(\w.*:)\n(?=- |1\. )", re.MULTILINE)

sources = {}  # the file behind each page, by the page's place in the site


def place_in_site(path):
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = path.relative_to(ROOT).as_posix()
    return f"repository/{name.removesuffix('.md')}.md"


def linked_from(page, text):
    return [(page.parent / link["path"]).resolve() for link in LINK.finditer(text)]


def on_config(config):
    """The menu follows the manual's index."""
    index = DOCS / "README.md"
    opening, *sections = re.split(r"^## ", index.read_text("utf-8"), flags=re.MULTILINE)
    config.nav = ["README.md", *map(place_in_site, linked_from(index, opening))]
    for section in sections:
        pages = [place_in_site(page) for page in linked_from(index, section)]
        config.nav.append({section.partition("\n")[0]: pages})
    project = [{title: place_in_site(page)} for title, page in PROJECT_PAGES.items()]
    config.nav.append({"The project": project})


def on_files(files, config):
    """Add what the pages link to outside docs/."""
    sources.clear()
    waiting = [*DOCS.rglob("*.md"), *PROJECT_PAGES.values()]
    while waiting:
        path = waiting.pop()
        place = place_in_site(path)
        if place in sources or not path.exists():  # MkDocs reports a broken link
            continue
        sources[place] = path
        if path.suffix == ".md":
            waiting += linked_from(path, path.read_text("utf-8"))
        if not path.is_relative_to(DOCS):
            unlisted = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, place, content=as_page(path), inclusion=unlisted))


def as_page(path):
    """Markdown as it is, and any other file or a folder as a listing."""
    if path.suffix == ".md":
        return path.read_text("utf-8")
    if path.is_dir():
        text = "\n".join(sorted(child.name for child in path.iterdir()))
    else:
        text = path.read_text("utf-8")
    heading = f"# `{path.relative_to(ROOT).as_posix()}`"
    return f"{heading}\n\n````{path.suffix.lstrip('.') or 'text'}\n{text}\n````\n"


def on_page_markdown(markdown, page, **_):
    source = sources[page.file.src_uri]
    if source.suffix != ".md":
        return markdown

    def relinked(link):
        target = place_in_site((source.parent / link["path"]).resolve())
        relative = os.path.relpath(target, Path(page.file.src_uri).parent)
        return link["opening"] + Path(relative).as_posix()

    def typeset(equation):
        return f'<div style="overflow-x: auto">{convert(equation[1], display="block")}</div>'

    markdown = LIST_AFTER_PROSE.sub(r"\1\n\n", markdown)  # GitHub needs no blank line there
    return EQUATION.sub(typeset, LINK.sub(relinked, markdown))

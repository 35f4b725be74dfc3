"""The settings that every HTML page is rendered with."""

from pathlib import Path

import jinja2


def html_templates(*folders: Path) -> jinja2.Environment:
    """Users' text is escaped, and a misspelt name is an error rather than a blank."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

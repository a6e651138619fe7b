"""The page as one HTML file."""

import os
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from eros.figures.svg import size_of
from eros.findings import printable
from eros.page.blocks import Figures, Section
from eros.page.sections import sections
from eros.page.subject import Subject
from eros.report.tabular import columns

_A4, _LEAST_SCALE = (1030, 635), 0.7  # the room for a diagram in pixels, and the scale at which its text is 6 pt


def _is_wide(section: Section) -> bool:
    """Whether its grid diagram needs a sheet of A3 to be read."""
    grids = [block for block in section.blocks if isinstance(block, Figures) and block.layout == "grid"]
    sizes = [size_of(drawing) for grid in grids for drawing in grid.drawings]
    return any(length * _LEAST_SCALE > room for size in sizes for length, room in zip(size, _A4))


def _as_text(value: object) -> object:
    """Control characters are spelled out, as on a terminal. Markup has been through this already."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("eros.page", "template"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = {
        "columns": columns,
        "zip": zip,
        "size_of": size_of,
        "is_wide": _is_wide,
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("page.html", globals=helpers)


def page_html(subject: Subject, settings: list[str], version: str) -> str:
    """`settings` are the --set options, as they were typed."""
    source, solution = subject.stated.source, subject.solution
    return _template().render(
        title=" ".join(source.sheet.title.split()) or os.path.basename(source.file),
        file=source.file,
        settings=settings,
        stored=solution and solution.file,
        units=subject.stated.units.name,
        version=version,
        scenarios=[name for name in subject.stated.cases if name is not None],
        sections=list(sections(subject)),
    )

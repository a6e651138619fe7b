"""The page as one HTML file."""

import os

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from eros.findings import printable
from eros.page.sections import sections
from eros.page.subject import Subject
from eros.report.tabular import columns


def _as_text(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _width(drawing: str) -> float:
    """Of an SVG, in pixels."""
    return float(drawing.partition('viewBox="')[2].partition('"')[0].split()[2])


def page_html(subject: Subject, settings: list[str], version: str) -> str:
    """`settings` are the --set options, as they were typed."""
    environment = Environment(
        loader=PackageLoader("eros.page", "template"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"columns": columns, "zip": zip, "width": _width, "kind": lambda block: type(block).__name__}
    source, solution = subject.stated.source, subject.solution
    return environment.get_template("page.html").render(
        title=" ".join(source.sheet.title.split()) or os.path.basename(source.file),
        file=source.file,
        settings=settings,
        stored=solution and solution.file,
        units=subject.stated.units.name,
        version=version,
        scenarios=[name for name in subject.stated.cases if name is not None],
        sections=list(sections(subject)),
    )

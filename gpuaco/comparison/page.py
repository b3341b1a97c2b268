"""A comparison's HTML page: one file that needs no network and no scripts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib.resources import files
from string import Template
from xml.etree.ElementTree import Element

from gpuaco.comparison import charts, series, table
from gpuaco.comparison.markup import as_html, tag
from gpuaco.comparison.results import Results
from gpuaco.report import layout


def dumps(results: Results) -> str:
    main = tag(
        "main",
        _card("Results", _table(results), _facts(results), class_="card wide"),
        tag("div", *_charts(results), class_="wide charts"),
        _best_routes(results),
    )
    return Template(_asset("comparison", "page.html")).substitute(
        title=as_html(tag("title", text=table.title(results))),
        style=_asset("report", "page.css") + _asset("comparison", "page.css"),
        header=as_html(tag("header", tag("h1", text=table.title(results)))),
        main=as_html(main),
    )


def _asset(package: str, name: str) -> str:
    return (files(f"gpuaco.{package}") / "assets" / name).read_text(encoding="utf-8")


def _card(heading: str, *content: Element, class_: str = "card") -> Element:
    return tag("section", tag("div", tag("h2", text=heading), class_="bar"), *content, class_=class_)


def _note(text: str) -> Element:
    return tag("p", text=text, class_="note")


def _named(name: str, label: str, colour: str | None, **attributes: str) -> Element:
    """An element with a label, after a swatch of the colour that stands for it in the charts."""
    swatch = tag("span", class_="swatch", style=f"--colour: {colour or 'transparent'}")
    return tag(name, swatch, tag("span", text=label), **attributes)


def _legend(labels: Iterable[tuple[str, str]]) -> Element:
    return tag("ul", *(_named("li", label, colour) for label, colour in labels), class_="legend")


def _table(results: Results) -> Element:
    colours = {row.label: colour for row, colour in series.drawn(results)}
    first, *others = table.HEADINGS
    head = tag("tr", tag("th", text=first, class_="label"), *(tag("th", text=heading) for heading in others))
    body = tag("tbody")
    for label, *figures in map(table.cells, results.rows):
        name = _named("td", label, colours.get(label), class_="label")
        body.append(tag("tr", name, *(tag("td", text=figure) for figure in figures)))
    return tag("div", tag("table", tag("thead", head), body, id="results"), class_="scroll")


def _facts(results: Results) -> Element:
    pairs = ((tag("dt", text=name), tag("dd", text=fact)) for name, fact in table.facts(results))
    return tag("dl", *(element for pair in pairs for element in pair), id="facts")


def _charts(results: Results) -> Iterator[Element]:
    rows = series.drawn(results)
    labels = [(row.label, colour) for row, colour in rows if row.counted]
    shading = ", and their range shaded" if len(rows) <= series.MOST_BANDS else ""
    explanation = f"The cost of the best plan so far: the mean of the runs{shading}."
    measures: dict[series.Measure, str] = {
        "iteration": "Convergence by iteration",
        "seconds": "Convergence by time",
    }
    for measure in sorted(measures, key=lambda measure: measure != series.natural_measure(results)):
        yield _card(
            measures[measure], charts.convergence(results, measure), _legend(labels), _note(explanation)
        )
    if study := series.study(results):
        colours = series.line_colours(results, study)
        key = _note("The mean cost ± its standard deviation, and the best run (▽).")
        yield _card(f"Cost by {study.parameter}", charts.study(study, colours), _legend(colours.items()), key)


def _best_routes(results: Results) -> Element:
    maps = tag("div", class_="maps")
    for row, colour in series.drawn(results):
        caption = tag("figcaption", _named("h3", row.label, colour), _note(table.caption(row)))
        maps.append(tag("figure", caption, charts.routes(row.best_plan)))
    notes = [layout.SCHEMATIC] if results.problem.points is None else []
    notes += [f"The {note}."] if (note := series.selection_note(results)) else []
    return _card("Best routes", maps, *map(_note, notes), class_="card wide")

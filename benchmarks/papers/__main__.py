"""Reruns a paper's tables: `python -m benchmarks.papers avnsaca --runs 10`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.papers import markdown, summary, tables
from benchmarks.papers import results as store
from benchmarks.papers.results import Trial
from benchmarks.papers.studies import HARD, HERE, ROOT, STUDIES, published


def trials(paper: str, runs: int, only: list[str]) -> Iterator[Trial]:
    """Seed by seed, so that an interrupted study still covers every instance."""
    study = STUDIES[paper]
    for seed in range(runs):
        for instance in published(paper):
            if not only or instance.startswith(tuple(only)):
                yield from (Trial(paper, instance, study.setting, a, seed) for a in (paper, study.baseline))
                for name, other in study.other_settings.items():
                    if other.instances is None or instance in other.instances:
                        yield Trial(paper, instance, name, other.algorithm or paper, seed)


def colony_trials(paper: str, runs: int, only: list[str]) -> Iterator[Trial]:
    for trial in trials(paper, runs, only):
        if trial.algorithm == paper and trial.setting in (STUDIES[paper].setting, HARD):
            yield trial._replace(algorithm="colony")


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("paper", choices=[*STUDIES, "all"])
    parser.add_argument("--runs", type=int, help="seeds for each instance (the paper's count); 0 only prints")
    parser.add_argument("--only", nargs="+", default=[], metavar="PREFIX", help="instances, such as RC1 C204")
    parser.add_argument("--colony", action="store_true", help="run `colony` alone, replacing its saved runs")
    parser.add_argument("--no-colony", action="store_true", help="leave `colony` out")
    parser.add_argument(
        "--results", type=Path, default=HERE / "results.csv", help="saved runs are not repeated"
    )
    parser.add_argument(
        "--write", action="store_true", help="put the tables into tables.md and docs/papers.md"
    )
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    return parser


def main(arguments: list[str] | None = None) -> None:
    options = parser().parse_args(arguments)
    results, blocks = store.load(options.results), {}
    for paper in STUDIES if options.paper == "all" else [options.paper]:
        runs = STUDIES[paper].runs if options.runs is None else options.runs
        wanted = [] if options.colony else list(trials(paper, runs, options.only))
        wanted += [] if options.no_colony else colony_trials(paper, min(runs, 1), options.only)
        for trial in wanted:
            if options.colony or trial not in results:
                results[trial] = store.attempt(trial, options.data)
                store.save(options.results, results)
                print(*trial, *results[trial], file=sys.stderr)
        blocks[paper] = tables.of(paper, results)
        print(blocks[paper], end="\n\n")
    summaries = summary.blocks(results)
    if options.paper == "all":
        print(*summaries.values(), sep="\n\n")
    if options.write:
        for page, texts in ((HERE / "tables.md", blocks), (ROOT / "docs" / "papers.md", summaries)):
            for block, text in texts.items():
                markdown.write(page, block, text)


if __name__ == "__main__":
    main()

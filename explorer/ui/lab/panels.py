"""The lab's regions, and the data of its plots. They only read the state; their controls send intents."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from markupsafe import Markup

from explorer.analysis.budgets import budget_text, iteration_budget
from explorer.analysis.rescue import rescue_name
from explorer.cases.links import query_text
from explorer.codes.catalogue import CATALOGUE, catalogue_name
from explorer.codes.code import Code
from explorer.codes.names import is_model
from explorer.codes.noise import NAMED_NOISE
from explorer.render.chart_columns import curve_columns, histogram_columns
from explorer.scene import thumbnails
from explorer.scene.charts.axes import share_text
from explorer.scene.charts.failure_rates import MARKERS, MEASURES, Chart, rate_chart, series_of
from explorer.scene.charts.weights import Histogram, histogram_of
from explorer.support.options import write_value
from explorer.sweeps.points import Point, Task, rounds_of, task_of
from explorer.ui.common.browser_storage import code_pair
from explorer.ui.common.protocol import Update
from explorer.ui.common.templating import render
from explorer.ui.lab.findings import Finding, Shape
from explorer.ui.lab.plan import STARTERS, suggestions
from explorer.ui.lab.results import Results
from explorer.ui.lab.study import PAGE_SIZE, Study
from explorer.ui.limits import PageLimits
from explorer.ui.stepper.panels import Problem

CODE_FILE = "code.npz"
"""What the command calls a code from outside the catalogue. The page offers it under this name."""


@dataclass
class Showing:
    """How the results are being looked at."""

    measure: str = "errors"
    scale: str = "log"
    tab: str = "failures"
    point: str = ""
    awaits_point: bool = False
    obstacle: str = ""
    """Why the point's failures cannot be shown."""
    problem: Problem | None = None


def point_name(point: Point) -> str:
    return _task_name(task_of(point))


@lru_cache(maxsize=4096)
def _task_name(task: Task) -> str:
    return task.strong_id[:12]


def curves_on_show(results: Results, showing: Showing) -> Chart:
    return rate_chart(series_of(results.points), showing.measure, log=showing.scale == "log")


def histogram_on_show(study: Study) -> Histogram:
    return histogram_of(study.weights, Counter(core.weight for core in study.cores.values()))


def regions(
    results: Results, point: Point | None, study: Study | None, showing: Showing, limits: PageLimits
) -> dict[str, Markup]:
    plan, sweep, points = results.plan, results.sweep, results.points
    family, _, argument = (catalogue_name(plan.code) or "").partition(":")
    shared = {
        "results": results,
        "plan": plan,
        "showing": showing,
        "limits": limits,
        "series": series_of(points),
        "markers": MARKERS,
        "started": results.running or any(one.shots for one in points),
        "name_of": point_name,
        "share": share_text,
        "number": write_value,
        "budget_text": budget_text,
    }
    setup = {"catalogue": CATALOGUE, "family": family, "argument": argument, "noises": NAMED_NOISE}
    setup["rates"] = " ".join(write_value(rate) for rate in plan.rates if rate is not None)
    chart = curves_on_show(results, showing)
    failures: dict[str, Any] = {"point": point, "study": study}
    failures |= {"page_size": PAGE_SIZE, "size": (thumbnails.WIDTH, thumbnails.HEIGHT)}
    failures["lacks_code"] = point and not (task_of(point).outside or task_of(point).recorded)
    if study:
        failures |= {"link": partial(stepper_link, study.code), "rescuers": partial(_rescuers, study)}
        failures["unit"] = "fault" if is_model(study.code) else "error"
        failures |= {"rescue_name": rescue_name, "budget_of": partial(iteration_budget, code=study.code)}
    return {
        "setup": render("lab_setup", **shared, **setup, suggestions=suggestions(plan), problem=showing.problem),
        "lab-heading": render("lab_heading", **shared, measures=MEASURES, starters=STARTERS, chart=chart),
        "lab-points": render("lab_points", **shared, chart=chart),
        "lab-table": render("lab_table", **shared, rounds=sorted(set(filter(None, map(rounds_of, points))))),
        "lab-run": render("lab_run", **shared, sweep=sweep, command=sweep.command(CODE_FILE), custom=not family),
        "lab-about": render("lab_about", **shared, **failures),
        "lab-failures": render("lab_failures", **shared, **failures),
    }


def plot_data(results: Results, study: Study | None, showing: Showing) -> Update:
    """For each plot, its axes and the columns of each of its renderers."""
    weights = histogram_columns(histogram_on_show(study)) if study and study.weights else None
    return {"curves": curve_columns(curves_on_show(results, showing)), "weights": weights}


def stepper_link(code: Code, finding: Finding, decoder: str | None = None) -> str:
    """With another `decoder`, the run opens at its end."""
    keys = finding.keys | ({"decoder": decoder, "step": str(10**9)} if decoder else {})
    return "./?" + query_text([code_pair(code), *keys.items()])


def _rescuers(study: Study, shape: Shape) -> list[tuple[str, int, Finding]]:
    """Each decoder that has been tried on all the group's cores, how many it corrects, and one to watch. Best first."""
    found = []
    for decoder, record in study.rescues.items():
        if record.applies and record.tried.issuperset(shape.shots):
            corrected = [shot for shot in shape.shots if shot in record.corrected]
            found.append((decoder, len(corrected), study.cores[(corrected or shape.shots)[0]]))
    return sorted(found, key=lambda rescuer: -rescuer[1])

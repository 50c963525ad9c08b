"""The lab page: turns a visitor's intents, and the results of work in the background, into updates."""

import logging
import secrets
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

from explorer.cases.case import Case
from explorer.cases.links import query_text
from explorer.codes.outcomes import FAILURES
from explorer.errors import InputError, unknown
from explorer.support.options import read_number
from explorer.support.timers import after
from explorer.sweeps.driver import Driver, Item
from explorer.sweeps.points import Point
from explorer.sweeps.pool import SHARED_POOL, Pool
from explorer.sweeps.workers import PoolWorkers, Share, Workers
from explorer.ui.common.browser_storage import KEPT_KEY, code_pair, decode_files, kept_code, kept_name, to_keep
from explorer.ui.common.page import Page
from explorer.ui.common.protocol import History, Intent, Update, saving
from explorer.ui.common.uploads import Upload
from explorer.ui.common.wording import for_page
from explorer.ui.lab import panels
from explorer.ui.lab.floor_study import FloorStudy
from explorer.ui.lab.opened_file import is_counts_file
from explorer.ui.lab.plan import STARTERS, read_plan
from explorer.ui.lab.recent_tabs import RECENT_TABS, RecentTabs, Work
from explorer.ui.lab.replays import Replays
from explorer.ui.lab.results import Results
from explorer.ui.lab.showing import (
    CHARTS,
    charts_on_offer,
    chosen_estimate,
    curves_on_show,
    estimate_task,
    point_name,
    points_to_replay,
)
from explorer.ui.lab.study import Study
from explorer.ui.limits import PageLimits, current_limits
from explorer.ui.stepper.panels import Problem
from explorer.ui.stepper.store import parse_query

_REFRESH_SECONDS = 0.2
_KEPT_STUDIES = 8
_CHOICES = {"measure": CHARTS, "scale": ("log", "linear"), "tab": ("failures", "groups")}
_log = logging.getLogger(__name__)


class LabPage(Page):
    """Its `on_` methods only change the state. Whatever then differs on the page is sent after each."""

    name = "lab"
    title = "Lab · Tanner Explorer"

    def __init__(
        self, limits: PageLimits | None = None, pool: Pool = SHARED_POOL, recent: RecentTabs = RECENT_TABS
    ) -> None:
        super().__init__()
        self.limits, self._recent = limits or current_limits(), recent
        self.replays = Replays(self.limits)
        self._own = work = Work(Results(read_plan(parse_query(STARTERS[0][2])), self.limits, pool), self.replays)
        self.study: Study | None = None
        self.floor_study: FloorStudy | None = None
        self.results, self.showing, self._studies, self._lock = work.results, work.showing, work.studies, work.lock
        self._key = secrets.token_urlsafe()
        self._earlier: Work | None = None
        self._upload = Upload()
        # One item at a time, so that no visitor fills the pool's queue.
        workers = PoolWorkers(Share(pool, 1, self.limits.call_seconds))
        self._inquiries = Driver(self._next_inquiry, workers, self._post)
        self._refresh_due = self._closed = self._link_is_bad = False
        self._notice: str | None = None
        self._sent: dict[str, Any] = {}

    @property
    def point(self) -> Point | None:
        """The one whose failures are on show."""
        return next((one for one in self.results.points if point_name(one) == self.showing.point), None)

    def handle(self, intent: Intent) -> Iterator[Update]:
        with self._lock:
            if self._closed:  # Nothing would stop work that began now.
                return
            updates = list(super().handle(intent))
            if intent["name"] != "recall":
                self._refresh("replace" if intent["name"] == "open" else "push")
            if not self.results.empty:
                self._recent.put(self._key, self._own, self.limits.recent_tabs)
                updates.append(self._news({"recall": self._key}))
        yield from filter(None, updates)

    def close(self) -> None:
        self._closed = True
        after(0, self._end_work)  # The server's own thread calls this, and must not wait for the lock.

    def on_recall(self, intent: Intent) -> None:
        """Before its first `open`, a tab gives the key that its last lab page sent it."""
        self._earlier = None if self._sent else self._recent.fetch(str(intent["value"]))

    def on_open(self, intent: Intent) -> Iterator[Update]:
        """The page has loaded, or the visitor went Back. Only a link that ends with `run=1` starts its sweep."""
        query, earlier, self._earlier = str(intent["value"]).removeprefix("?"), self._earlier, None
        query, runs = query.removesuffix("&run=1"), query.endswith("&run=1")
        if earlier:
            self._own.take_up(earlier)
        self.showing.problem, self._notice, self._link_is_bad = None, "", False
        self._sent.pop("link", None)
        try:
            if earlier and parse_query(query) in ([], self.results.pairs()):
                return
            pairs = parse_query(query or STARTERS[0][2])
            key, code = dict(pairs).get(KEPT_KEY), self.results.code
            if key and key != kept_name(code):
                code = kept_code(key, intent.get("kept"), self.limits)
            self.results.open_link(pairs, code if key else None)
        except InputError as error:
            self._notice, self._link_is_bad = for_page(error, "This link cannot be opened. "), True
        yield from self.on_run(intent) if runs and not self._link_is_bad else ()

    def on_plots(self, _intent: Intent) -> None:
        def send() -> None:
            from explorer.render.live_charts import plot_items  # HoloViews is slow to import, and Run must not wait.

            self.push({"plots": plot_items()})

        self._later(0, send)

    def on_edit(self, intent: Intent) -> None:
        field, typed = str(intent["field"]), str(intent.get("value", ""))
        for region in ("setup", "lab-run"):  # Typing has changed them, and may have to be taken back.
            self._sent.pop(region, None)
        try:
            self.results.change(self.results.plan.edit(field, typed))
        except InputError as error:
            self.showing.problem = Problem(field, typed, for_page(error))
        else:
            self._accept()

    def on_starter(self, intent: Intent) -> Iterator[Update]:
        query = STARTERS[read_number("An example", intent["value"], int, 0, len(STARTERS) - 1)][2]
        self.results.change(read_plan(parse_query(query)))
        self._accept()
        self.showing.measure = "errors"
        yield from self.on_run(intent)

    def on_run(self, intent: Intent) -> Iterator[Update]:
        if self.showing.problem:
            yield {"toast": "First mend the field that is marked in the set-up."}
        elif self.results.sweeps.done and not (self.results.unrelated or intent["name"] == "starter"):
            yield {"toast": "Every shot is counted. Add shots, rates or decoders to carry on."}
        else:
            self._accept()
            self.showing.awaits_point = True
            self.results.start(self._post)

    def on_floor(self, _intent: Intent) -> None:
        self.showing.measure, self.showing.scale = "errors", "log"
        self.results.start_floor(self._post)

    def on_stop(self, _intent: Intent) -> None:
        self.results.stop()

    def on_view(self, intent: Intent) -> None:
        field, value = str(intent["field"]), str(intent["value"])
        if value not in _CHOICES.get(field, ()):
            raise unknown("view", value, _CHOICES.get(field, ()))
        setattr(self.showing, field, value)
        self.replays.halted = False

    def on_point(self, intent: Intent) -> None:
        self._choose(str(intent["value"]))

    def on_gallery(self, intent: Intent) -> None:
        """Call the page, or show the failures of one outcome, or the cores of one group."""
        field, value = intent["field"], str(intent["value"])
        if field == "page":
            paged = self.floor_study or self._wanted_study()
            paged.page, paged.halted = min(read_number("A page", value, int, 0), paged.last_page), False
        else:
            study = self._wanted_study()
            study.page, self.showing.tab = 0, "failures"
            study.outcome = value if field == "outcome" and value in FAILURES else ""
            study.shape = next((one for one in study.shapes if field == "shape" and str(one.shots[0]) == value), None)

    def on_shrink(self, intent: Intent) -> None:
        """One failure by its shot, or the next batch, which is then grouped."""
        study = self._wanted_study()
        if not study.can_shrink:
            raise InputError("A file of predictions has no answer for a part of a shot. Choose one of our decoders.")
        if not intent.get("value"):
            study.shrink(study.unshrunk)
            study.group()
            self.showing.tab = "groups"
        elif (shot := read_number("A shot", intent["value"], int)) in study.listed:
            study.shrink([shot])

    def on_halt(self, _intent: Intent) -> None:
        self._inquiries.stop()
        self._wanted_study().stop()

    def on_upload(self, intent: Intent) -> Iterator[Update]:
        limits, results = self.limits, self.results
        try:
            upload = self._upload.after(intent, limits)
            counts = [file for file in upload.files if is_counts_file(file[1])]
            for file in counts[:1]:  # First, so that the files that come with it are taken as its own.
                yield from self._open_results(*file)
            if counts and len(counts) == len(upload.files):
                return
            self._upload = upload = replace(upload, files=tuple(file for file in upload.files if file not in counts))
            read = upload.read(limits, results.case_for_shots())
            if isinstance(read, Case) and (recording := read._record.recording):
                results.open_shots(recording, read)
            else:
                results.open_code(read.code if isinstance(read, Case) else read)
            self._accept()
            report = upload.report(read, limits)
        except InputError as error:
            report = self._upload.report(error, limits)
        yield {"regions": {"upload-report": report}, "dialog": "upload"}

    def on_results(self, intent: Intent) -> Iterator[Update]:
        for name, content in decode_files(intent["files"][:1], self.limits):
            yield from self._open_results(name, content)

    def on_export(self, intent: Intent) -> Iterator[Update]:
        from explorer.ui.lab.downloads import download

        name, data = download(str(intent["value"]), self._own, self.study)
        yield saving(name, data)

    def _open_results(self, name: str, content: bytes) -> Iterator[Update]:
        try:
            self.results.open_file(name, content)
        except InputError as error:
            self._notice = for_page(error)
        else:
            self._accept()
            self.showing.awaits_point = True
            yield {"toast": f"Opened {name}"}

    def _accept(self) -> None:
        self.showing.problem, self._notice, self._link_is_bad = None, "", False

    def _wanted_study(self) -> Study:
        if self.study is None:
            raise InputError("Choose a point that has failures first.")
        self.study.halted = False
        return self.study

    def _choose(self, name: str) -> None:
        self.showing.point = name
        if study := self._follow_point():
            study.halted = False

    def _follow_point(self) -> Study | None:
        """Studies are kept for a while, so Back finds the cores again."""
        point, study, showing = self.point, None, self.showing
        showing.obstacle = ""
        if point:
            fitting = [one for one in self._studies if one.fits(point)]
            try:
                study = max(fitting, key=lambda one: len(one.cores)) if fitting else Study(point, self.limits)
            except InputError as error:
                showing.obstacle = for_page(error)
            else:
                self._studies[:] = [*(one for one in self._studies if one is not study), study][-_KEPT_STUDIES:]
                study.follow(point)
                study.try_also(one.decoder for one in self.results.points if not one._record.task.outside)
        if study is not self.study:
            self._inquiries.stop()
            self.study = study
            showing.tab = "failures" if study and not (study.grouping or study.shapes) else showing.tab
        return study

    def _follow_results(self) -> None:
        """With no point chosen, the one last studied is. When a sweep ends, the first with enough failures."""
        showing, results = self.showing, self.results
        counted = {point_name(point): point for point in results.points if point.shots}
        ended = showing.awaits_point and not results.running
        showing.awaits_point &= not ended
        if not self._follow_estimate() and not self.point:
            studied = [name for one in self._studies if (name := point_name(one.point)) in counted]
            best = [name for name, point in counted.items() if point.errors and ended]
            best.sort(key=lambda name: -min(counted[name].errors, 20))
            showing.point = next(iter(studied[::-1] + best), "")
        self._follow_point()
        if showing.measure not in charts_on_offer(results, self.replays):
            showing.measure = "errors"
        self.replays.want(points_to_replay(results, showing))
        self.replays.optima.want(results.points)

    def _follow_estimate(self) -> bool:
        """Whether one is chosen. A retry may have replaced it."""
        if not (chosen := chosen_estimate(self.results, self.showing)):
            self.floor_study = None
            return False
        task = estimate_task(*chosen)
        estimate = self.results.floors.known[task]
        if not self.floor_study or self.floor_study.estimate is not estimate:
            self.floor_study = FloorStudy(task, estimate, self.results.floors.code_of(task), self.limits)
        return True

    def _next_inquiry(self, _workers: Workers) -> Item | None:
        sources: list[Any] = [self.study, self.floor_study, self.replays, self.replays.optima]
        return next(filter(None, (source.next_item() for source in sources if source)), None)

    def _work(self) -> bool:
        """Hand out what there is to do, and say whether anything is under way."""
        self.results.work()
        return self._inquiries.fill() or self.results.running

    def _post(self, action: Callable[[], None]) -> None:
        """From the pool, which must not wait for the lock."""

        def take() -> None:
            with self._lock:
                if not self._closed:
                    try:
                        action()
                    except Exception as error:
                        self._fail(error)
                    self._work()
                    self._refresh_soon()

        self._later(0, take)

    def _end_work(self) -> None:
        with self._lock:
            self.results.stop()
            self._inquiries.stop()

    def _fail(self, error: Exception) -> None:
        self._notice = for_page(error)
        if not isinstance(error, InputError):
            _log.error("The lab’s work failed", exc_info=error)
            self._notice = self.failure_notice(error)

    def _later(self, seconds: float, action: Callable[[], None]) -> None:
        """In a thread of its own, where an exception would otherwise leave the page waiting for ever."""

        def guarded() -> None:
            try:
                action()
            except Exception as error:
                with self._lock:
                    self._end_work()
                    self._fail(error)
                    self._sent.clear()  # Some of it may never have left.
                    self.push({"notice": self._notice or "", "working": False})

        after(seconds, guarded)

    def _refresh_soon(self) -> None:
        """However fast results come, the page is drawn a few times a second."""
        if not self._refresh_due:
            self._refresh_due = True
            self._later(_REFRESH_SECONDS, self._refresh)

    def _refresh(self, history: History = "replace") -> None:
        with self._lock:
            self._refresh_due = False
            if self._closed:
                return
            self.results.work()
            self._follow_results()
            working = self._work()
            results, showing, study = self.results, self.showing, self.study or self.floor_study
            chart = curves_on_show(results, self.replays, showing)
            regions = panels.results_regions(results, self.replays, showing, self.limits, chart)
            regions |= panels.study_regions(results, self.point, study, showing, self.limits)
            update: Update = {"regions": self._changed(regions)}
            update |= self._news(panels.plot_data(chart, self.study))
            update |= self._news({"working": working})
            # A link that failed stays in the address bar, where it can be mended.
            if link := self._news({"link": "" if self._link_is_bad else query_text(results.pairs())}):
                update |= link
                update["history"] = "none" if self._link_is_bad else history
            if self._notice is not None:
                update["notice"], self._notice = self._notice, None
            code = study.code if study else results.code
            if code_pair(code)[0] == KEPT_KEY and self._changed({"kept": code}):
                update["keep"] = to_keep(code)
            self.push(update)

    def _news(self, update: Update) -> Update:
        return cast(Update, self._changed(dict(update)))

    def _changed(self, parts: dict[str, Any]) -> dict[str, Any]:
        fresh = {name: part for name, part in parts.items() if name not in self._sent or self._sent[name] != part}
        self._sent |= fresh
        return fresh

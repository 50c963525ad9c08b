"""Plans a site as jobs, runs them on worker processes, and puts their files together."""

import base64
import html
import json
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from markupsafe import Markup

from explorer.cases.case import Case
from explorer.cases.examples import CASE_STUDIES
from explorer.course.bookmarks import BOOKMARK_KEYS, CHECKED_KEY, Bookmark
from explorer.course.folders import BUILT_IN, Course, current_course, lesson_files, read_course
from explorer.course.lesson import Lesson
from explorer.course.own_files import read_record_of
from explorer.errors import Advice, InputError
from explorer.scene.marks.palette import THEMES
from explorer.scene.state.links import LINK_KEYS, parse_query, read_link
from explorer.support.carried import packing
from explorer.support.plugins import load_plugin
from explorer.sweeps.pool import Pool
from explorer.ui.common.templating import render
from explorer.ui.lessons.glossary import glossary_html
from explorer.ui.limits import ALONE
from explorer.ui.publishing import ahead, bundles, carrying
from explorer.ui.publishing.folder import DATA, SiteFolder
from explorer.ui.publishing.in_browser import site_links
from explorer.ui.publishing.runtime import ABI, Files
from explorer.ui.stepper.export import recorded_page
from explorer.ui.stepper.recording import Recording, file_name


@dataclass(frozen=True)
class Plan:
    """What goes on a site. Each worker gets a copy."""

    lessons: Path | None = None
    """A lecturer's folder."""
    ours: bool = True
    """Whether our lessons and gallery go too."""
    plugins: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Job:
    kind: str
    """Of what it makes."""
    lesson: str | None
    make: Callable[[], Any]


@lru_cache(maxsize=1)
def _course(plan: Plan) -> Course:
    course = read_course(plan.lessons) if plan.lessons else Course((), current_course().built_in, {})
    if course.mistakes:
        raise InputError("\n".join(course.mistakes.values()))
    ours = course.built_in if plan.ours else ()
    return Course(course.own, ours, {}, gallery=bool(ours))


def publish(
    out: Path,
    plan: Plan,
    runtime: Callable[[], Files | None],
    workers: int,
    report: Callable[[int, int], None] = lambda *_: None,
) -> SiteFolder:
    """`runtime` is asked for once the rest is known to be in order. `report` hears how many jobs of all are done."""
    _course.cache_clear()
    plugins, own = bundles.plugin_files(plan.plugins)
    folder, course = SiteFolder(out), _course(plan)
    links = ["", *(study.query for study in CASE_STUDIES if plan.ours), *_linked(course)]
    with folder, closing(Pool(workers)) as pool:
        if fetched := runtime():
            bundles.check_plugins(own)
        jobs = list(_jobs(plan, course, links, live=fetched is not None))
        made = dict[int, Any]()
        for number, (result, carried) in _run(pool, plan, jobs):
            own |= {f"explorer/carried/{name}": data for name, data in carried.items()}
            if isinstance(result, Recording):
                folder.add_recording(result)
            elif jobs[number].kind == "handout":
                result = folder.add_page(result)
            made[number] = result
            report(len(made), len(jobs))
        results = [(job, made[number]) for number, job in enumerate(jobs)]
        shared: dict[str, Any] = {"folder": DATA, "keys": [*LINK_KEYS, *BOOKMARK_KEYS, CHECKED_KEY]}
        if fetched:
            own |= _lesson_sources(plan, course)
            names = [folder.add_packed(bundles.packed(files)) for files in bundles.python_bundles(fetched, own)]
            shared["python"] = {"bundles": names, "abi": ABI, "plugins": plugins}
        pages = _pages(folder, course, results, shared)
        pages["examples.html"] = str(render("moved"))
        pages["tanner-licences.html"] = bundles.licences(fetched)
        folder.finish(pages | {"tanner-offline.js": _offline_worker(folder, pages)})
    return folder


def _jobs(plan: Plan, course: Course, links: list[str], *, live: bool) -> Iterator[_Job]:
    for name, lesson in course.lessons.items():
        yield from (_Job("code", name, partial(read_record_of, source)) for source in lesson.folder.codes)
        for number in range(1, len(lesson.slides) + 1):
            yield _Job("parts", name, partial(_slide, plan, name, number, live))
        yield _Job("handout", name, partial(_handout, plan, name))
        yield _Job("thumbnails", None, partial(_thumbnails, plan, f"lesson:{name}"))
    for query in dict.fromkeys([*links, *[ahead.TOUR] * live]):
        yield _Job("parts", None, partial(ahead.case_parts, query, live=live))
    for study in CASE_STUDIES if plan.ours else ():
        yield _Job("thumbnails", None, partial(_thumbnails, plan, f"study:{study.name}"))
    for name in carrying.GROWN if live and plan.ours else ():
        yield _Job("grown", None, partial(carrying.pack_catalogue_code, name))
    cases = [read_link(parse_query(query))[0] for query in links if query]
    cases += [case for lesson in course.lessons.values() for case in _cases(lesson)]
    for circuit, rates in carrying.circuits_of(cases, menu=plan.ours).items() if live else ():
        yield _Job("circuit", None, partial(carrying.pack_circuit, circuit, sorted(rates)))


def _run(pool: Pool, plan: Plan, jobs: list[_Job]) -> Iterator[tuple[int, Any]]:
    answers: SimpleQueue[tuple[int, Any]] = SimpleQueue()
    for number, job in enumerate(jobs):
        answer = partial(lambda number, result: answers.put((number, result)), number)
        pool.submit(answer, _work, plan, job.make, in_thread=pool.size == 1)
    for _ in jobs:
        number, result = answers.get()
        if isinstance(result, BaseException):
            raise result
        yield number, result


def _work(plan: Plan, make: Callable[[], Any]) -> tuple[Any, Files]:
    """What it makes, and what a browser would need carried to make the same."""
    for plugin in plan.plugins:
        load_plugin(plugin)
    with packing() as carried:
        return make(), carried


def _slide(plan: Plan, name: str, number: int, live: bool) -> Recording:
    course = _course(plan)
    return ahead.slide_parts(course, Bookmark(course.lessons[name], number), live=live)


def _handout(plan: Plan, name: str) -> str:
    from explorer.ui.lessons.handouts import handout_html  # Matplotlib is slow to import.

    return handout_html(_course(plan).lessons[name])


def _thumbnails(plan: Plan, name: str) -> Recording:
    from explorer.ui.lessons.thumbnails import thumbnail

    kind, _, key = name.partition(":")
    if kind == "study":
        shown = read_link(parse_query(next(study.query for study in CASE_STUDIES if study.name == key)))
    else:
        cover = _course(plan).lessons[key].cover
        shown = (cover.case, cover.view, cover.position)
    made = Recording()
    for theme in THEMES:
        made.places[f"{theme} {name}"] = (made.keep(base64.b64encode(thumbnail(*shown, theme)).decode()), 0)
    return made


def _linked(course: Course) -> Iterator[str]:
    """The cases that the lessons' words link to."""
    for lesson in course.lessons.values():
        for slide in lesson.slides:
            words = "".join(stage.html(text) for stage in slide.stages for text in stage.texts)
            for query in map(html.unescape, re.findall(r'href="\./\?([^"#]+)"', words)):
                try:
                    read_link(parse_query(query))
                except InputError as error:
                    cause = Advice(error).cause
                    raise InputError(f"{lesson.name}: a link on “{slide.title}” cannot be opened. {cause}") from None
                yield query


def _cases(lesson: Lesson) -> Iterator[Case]:
    for slide in lesson.slides:
        for stage in slide.stages:
            yield from (stage.case, *(option.stage.case for option in stage.options))
        if slide.challenge:
            yield from (slide.challenge.right.case, slide.challenge.wrong.case)


def _lesson_sources(plan: Plan, course: Course) -> Files:
    files: Files = {}
    for whose, folder, lessons in (("own-lessons", plan.lessons, course.own), ("lessons", BUILT_IN, course.built_in)):
        names = {lesson.name for lesson in lessons}
        paths = lesson_files(folder) if folder and names else ()
        files |= {f"{whose}/{path.name}": path.read_bytes() for path in paths if path.stem in names}
        files |= {f"{whose}/{name}": data for lesson in lessons for name, data in lesson.folder.files.items()}
    return files


def _pages(
    folder: SiteFolder, course: Course, results: list[tuple[_Job, Any]], shared: dict[str, Any]
) -> dict[str, str]:
    tables = {name: Recording() for name in (*course.lessons, None)}
    thumbnails = {key: at[0] for job, made in results if job.kind == "thumbnails" for key, at in made.places.items()}
    for job, made in results:  # Where links repeat, the first wins.
        if job.kind == "parts":
            tables[job.lesson].absorb(made)
    front, glossary = Recording(), {"glossary-terms": glossary_html(course)}
    index = render("lessons_index", course=course, studies=CASE_STUDIES, bookmark=Bookmark)
    update = {"regions": {"course": site_links(index)}, "slide": "", "title": "Lessons · Tanner Explorer"}
    front.add([{"update": update | {"link": "", "history": "none"}, "moves": {}}])
    names = {"": front.table(first="", regions={"handout": "", **glossary})}
    for job, file in ((job, file) for job, file in results if job.kind == "handout"):
        made, first = tables[job.lesson], Bookmark(course.lessons[str(job.lesson)]).query()
        made.places[first.partition("&")[0]] = made.places[first]
        handout = Markup('<a href="{}/{}.html" target="_blank">Handout</a>').format(DATA, file)
        pictures = course.lessons[str(job.lesson)].folder.pictures
        names[str(job.lesson)] = made.table(first=first, regions={"handout": handout, **glossary}, pictures=pictures)
    cases = tables[None].table(first="")
    for made in (front, *tables.values()):
        folder.add_recording(made)
    live = "python" in shared
    page = partial(recorded_page, standalone=not live, upload_bytes=ALONE.upload_bytes)
    scripts = ("site", "live" if live else "standalone")
    lessons = shared | {"tables": names, "thumbnails": thumbnails}
    return {
        "index.html": page(lessons, "Lessons", "lessons", ("lessons", *scripts)),
        "stepper.html": page(shared | {"tables": {"": cases}}, "Stepper", "stepper", scripts),
    }


def _offline_worker(folder: SiteFolder, pages: dict[str, str]) -> str:
    """Its text changes with the edition, which is how a browser learns of a new one."""
    edition = {"pages": list(pages), "data": folder.data_files, "digest": file_name("".join(pages.values()).encode())}
    source = Path(__file__).with_name("offline_worker.js").read_text("utf-8")
    return f"// tanner-explorer publish\nconst EDITION = {json.dumps(edition)};\n{source}"

"""`draw`, judged by reading its files as other programs would."""

import io
import re
import shlex
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from explorer import Case, Stepper, load_case, save_case
from explorer.cases.examples import PRESETS
from explorer.cli import main
from explorer.render.choices import Choices
from explorer.render.printing import styled
from explorer.render.sheets import Panel, Sheet, panels_of
from explorer.scene.state.view import Position
from explorer.ui.limits import ALONE
from explorer.ui.stepper.downloads import OUTPUT, Download
from explorer.ui.stepper.store import Store
from tests.sampling import sampled

LINK = "http://localhost:5006/?code=ea-4-1-1&error=IIZX&p=0.1&move=8:feedback:S2:q4"
WANG = Case("ea-4-1-1", error="IIZX", p=0.1, moves=["8:feedback:S2:q4"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def draw(source, out, *words):
    assert main(["draw", source, "--out", out, *words]) == 0
    return Path(out).read_bytes()


def texts(svg):
    """Each with its size in points."""
    found = ElementTree.fromstring(svg).findall(".//{*}text")
    return [(text.text, float(re.search(r"([0-9.]+)px", text.get("style"))[1])) for text in found]


def opened(link):
    store = Store(ALONE)
    store.open(link)
    return store


def test_wangs_feedback_in_one_column():
    with rc_context({"savefig.bbox": "tight", "font.size": 3, "svg.fonttype": "path"}):  # An author's own settings.
        svg = draw(LINK, "wang.svg", "--steps", "8,8.1,end", "--title", "R&D <$x$> 量", "--label", "q4=v₄")
    root, (words, sizes) = ElementTree.fromstring(svg), zip(*texts(svg), strict=True)
    assert float(root.get("width").removesuffix("pt")) * 25.4 / 72 == pytest.approx(86)
    assert min(sizes) >= 7 and "R&D <$x$> 量" in words
    assert [words.count(word) for word in ("(a)", "(b)", "(c)", "frustrated", "v₄", "hit X")] == [1, 1, 1, 1, 3, 3]
    said = " ".join(words)
    assert "BP guesses IYII" in said and "the prior of v₄" in said and "The guess, IIZX" in said and "q4" not in said


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["svg", "pdf", "png", "gif", "mp4"])
def test_each_file_records_its_case_and_is_known_as_ours(kind):
    if kind == "mp4" and not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    rows = np.random.default_rng(0).permuted(np.tile([1] * 3 + [0] * 6, (7, 1)), axis=1)  # Past a GIF's first block.
    save_case(case := Case(rows, error="X2", p=0.07, seed=5), "case.json")
    data = draw("case.json", f"figure.{kind}", "--steps", "1")
    assert load_case(f"figure.{kind}") == case
    OUTPUT.check([f"figure.{kind}"])
    if kind == "pdf":
        assert b"/FontFile2" in data and b"/Type3" not in data
    if kind == "png":
        picture = Image.open(io.BytesIO(data))
        assert picture.width / picture.info["dpi"][0] * 25.4 == pytest.approx(86, abs=0.1)
    if kind == "mp4":
        played = subprocess.run(["ffmpeg", "-i", "figure.mp4", "-f", "null", "-"], capture_output=True, text=True)
        assert played.returncode == 0 and "Duration: 00:00:03." in played.stderr


def test_a_figure_is_a_source_and_python_draws_the_same():
    first = draw(LINK + "&step=8&event=1&select=q1", "first.svg", "--view", "step=2&mark=S1")
    assert draw("first.svg", "first.svg") == first
    Stepper(WANG, view="step=2&select=q1&mark=S1").save("python.svg")
    assert Path("python.svg").read_bytes() == first


def test_a_hidden_error_is_in_no_figure():
    one, other = (draw(f"?code=xx-zz&p=0.1&hide=true&error={error}", "figure.svg") for error in ("IX", "XI"))
    assert one == other and load_case("figure.svg").error is None


def test_the_command_draws_the_same_chart():
    store = opened(LINK.partition("?")[2] + "&select=S2")
    download = Download("chart.svg", store, "light", Choices.read(store.playback, "3 8", "60mm", "-it's", "q4=a,b"))
    assert main(shlex.split(download.command())[1:]) == 0
    assert Path(download.name).read_bytes() == download.content()
    words = dict(texts(download.content()))
    assert {"-it's", "a,b", "(a)", "(b)"} <= words.keys() and min(words.values()) >= 7


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--steps 12", "ends at iteration 11"),
        ("--steps 8.2", "the last frame of that iteration is 8.1"),
        ("--steps 1-3", "Write steps like"),
        ("--steps 0,1,2,3,4,5,6,7,8,8.1,9,10,11", "up to 12 steps"),
        ("--width 3.4", "between 40 and 400"),
        ("--label q5=a", "There is no q5"),
        ("--label q4", "Write a label like"),
        ("--label q4=a --label Q4=b", "two labels"),
        ("--title a\x07", "printable"),
        ("--title 量", "font has no"),
        ("--view p=0.2", "Unknown key in view"),
    ],
)
def test_a_bad_choice_is_refused_and_nothing_is_written(words, cause, capsys):
    assert main(["draw", LINK, "--out", "figure.pdf", *words.split(" ")]) == 2
    assert cause in capsys.readouterr().err and not list(Path().iterdir())


def test_an_mp4_without_ffmpeg_names_it(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["draw", LINK, "--out", "run.mp4"]) == 2 and "needs the program ffmpeg" in capsys.readouterr().err


def test_a_figure_that_was_edited_is_kept_and_still_opens(capsys):
    ElementTree.ElementTree(ElementTree.fromstring(draw(LINK, "figure.svg"))).write("figure.svg")
    edited = Path("figure.svg").read_bytes()
    assert main(["draw", LINK, "--out", "figure.svg"]) == 2 and "would be lost" in capsys.readouterr().err
    assert Path("figure.svg").read_bytes() == edited and load_case("figure.svg") == WANG


def test_rings_tell_the_paulis_apart_in_grey():
    """Along a ring's middle, X is dark, Y is light, and Z is both in turn."""
    seen = {}
    for letter in "XYZ":
        prior = [0.97 if letter == own else 0.01 for own in "IXYZ"]
        store = Stepper("xx-zz", error="II", p=0.1, priors={0: prior})._store
        sheet = Sheet([Panel(store.scene, [Position()])], Choices())
        sheet.figure.set_dpi(300)
        (canvas := FigureCanvasAgg(sheet.figure)).draw()
        grey = np.asarray(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("L"))[::-1]
        layout, angles = sheet.scenes[0].layout, np.linspace(0.5, 5.8, 300)
        circle = layout.qubit_at[0] + 0.8 * layout.radius * np.column_stack([np.sin(angles), np.cos(angles)])
        x, y = sheet.figure.axes[0].transData.transform(circle).astype(int).T
        seen[letter] = (grey[y, x] > 190).mean()
    assert seen["X"] < 0.05 and 0.25 < seen["Z"] < 0.65 and seen["Y"] > 0.9


VIEWS = [
    "code=toric:9&error=X31+X113&p=0.05&decoder=bp2:iterations=4%2Bpaths&step=4&event=1",
    "code=five-qubit&error=Y4&p=0.05&step=3&compare=bp4:schedule=serial",
    "code=gross&shot=1&p=0.05&step=2&graph=focus",
    "code=toric:5&error=X13+X38&p=0.05&decoder=bp2&graph=cover",
    "code=gross&shot=1&p=0.05&step=2",
    "code=toric:5&error=X13+X38&p=0.05&decoder=bp2&graph=tree&step=3",
    "code=toric:5&error=X13+X38&p=0.05&decoder=bp2:iterations=8%2Bosd&step=8&event=1&work=2",
    "code=surface-circuit:3&p=0.004&error=X12+X126&select=b126&step=2",
    "code=steane&error=X1&p=0.1&values=1&step=1&by=half",
    *(preset.query for preset in PRESETS),
    *(f"{preset.query}&panel=why&graph=cause" for preset in PRESETS if "graph=" not in preset.query),
]


@pytest.mark.slow
@pytest.mark.parametrize("width", sampled([86, 40, 178], 86))
@pytest.mark.parametrize("link", sampled(VIEWS, *VIEWS[:5]))
def test_every_view_keeps_its_text_legible_and_on_the_page(link, width):
    store = opened(link)
    with styled():
        takes = [[Position()], [store.position]]
        figure = Sheet(panels_of(store.playback, takes), Choices(width=width, title="A title " * 9)).figure
        renderer = FigureCanvasAgg(figure).get_renderer()
        for axes in figure.axes:
            axes.apply_aspect()
        written = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
        boxes = {text: text.get_window_extent(renderer) for text in written if text.get_text()}
    assert all(axes.collections for axes in figure.axes) and min(text.get_size() for text in boxes) >= 7
    page = figure.bbox.padded(1)
    assert not [text for text, box in boxes.items() if not (page.contains(*box.min) and page.contains(*box.max))]
    around = [boxes[text].padded(-1) for text in figure.texts if text in boxes] + [axes.bbox for axes in figure.axes]
    assert not any(one.overlaps(other) for one, other in combinations(around, 2))


def test_peeling_is_drawn_in_a_narrow_figure(tmp_path):
    link = "?code=hamming&received=0110011&erased=b1+b3+b7&decoder=bp2&step=0"
    assert main(["draw", link, "--width", "40", "--out", str(tmp_path / "holes.svg")]) == 0
    assert "hole" in (tmp_path / "holes.svg").read_text()

"""Files that leave the page, and the stepper in a script."""

import io
import shlex
import subprocess
import sys

from PIL import Image
from playwright.sync_api import expect

from explorer.cli import main
from tests.browser.harness import serving
from tests.browser.marks import app_only, site_too


@site_too("chromium")
def test_an_exported_file_steps_plays_and_hovers_with_no_network(visitor, visitors, tmp_path):
    visitor.open("?code=ea-4-1-1&error=IIZX&p=0.1&move=8:feedback:S2:q4&step=8")
    visitor.click("Export")
    (tmp_path / "run.html").write_bytes(visitor.download("The run as HTML"))
    reader = visitors((tmp_path / "run.html").as_uri(), offline=True).open()
    assert reader.sentence == visitor.sentence
    reader.page.mouse.move(*reader.place_of("q2"))
    expect(reader.page.locator("#tooltip")).to_contain_text("Y 0.437")
    reader.press("ArrowRight")
    assert "Your feedback from S2" in reader.sentence
    reader.click("half")
    reader.press("ArrowRight")
    assert reader.sentence.startswith("Iteration 9, first half")
    reader.choose("Speed", "30")
    reader.click("Play")
    expect(reader.page.locator(".headline .status").first).to_have_text("exact")
    reader.page.wait_for_selector("#chart[data-drawn] svg")


@app_only("It opens only a file that the installed package exports")
def test_decode_writes_the_same_view_in_under_4_mb(visitors, tmp_path):
    path = tmp_path / "toric.html"
    words = ["decode", "toric:9", "--error", "X31 X113", "--p", "0.05", "--html", path]
    subprocess.run([sys.executable, "-m", "explorer", *words], check=True, capture_output=True)
    assert path.stat().st_size < 4_000_000
    reader = visitors(path.as_uri(), offline=True).open()
    reader.press("PageDown", "PageDown", "PageUp")
    assert reader.sentence.startswith("Iteration 1.")


@app_only("Pictures need Matplotlib")
def test_pictures_download(visitor):
    visitor.open("?code=five-qubit&error=IIIYI&p=0.1&decoder=bp4:schedule=serial&step=2")
    visitor.click("Export")
    assert b"Iteration 2." in visitor.download("This frame as SVG")
    assert visitor.download("The chart as PDF").startswith(b"%PDF")
    assert Image.open(io.BytesIO(visitor.download("The timeline as PNG"))).width > 1000
    assert visitor.download("The code as Paulis").split() == [b"XZZXI", b"IXZZX", b"XIXZZ", b"ZXIXZ"]
    visitor.open("?code=hamming&error=X7&p=0.1&decoder=bp2:iterations=1").click("Export")
    assert Image.open(io.BytesIO(visitor.download("The run as GIF"))).n_frames > 10


@app_only("Pictures need Matplotlib")
def test_a_figure_is_what_its_command_draws_and_opens_again(visitor, tmp_path):
    page = visitor.open("?code=ea-4-1-1&error=IIZX&p=0.1&move=8:feedback:S2:q4&select=S2").page
    visitor.click("Export")
    page.get_by_label("Steps").fill("8,99")
    page.get_by_label("Title").fill("It’s <b>$1$</b>")
    expect(page.locator("#export .problem")).to_contain_text("the run ends at iteration 11")
    page.get_by_label("Steps").fill("8,8.1")
    page.get_by_label("Labels").fill("q4=a, S2=b")
    (tmp_path / "page.svg").write_bytes(visitor.download("This frame as SVG"))
    command = page.get_by_label("The command that draws it")
    expect(command).to_contain_text("--label S2=b --out ea-4-1-1-frame.svg")
    assert main([*shlex.split(command.inner_text())[1:-1], str(tmp_path / "command.svg")]) == 0
    assert (tmp_path / "command.svg").read_bytes() == (tmp_path / "page.svg").read_bytes()
    drawn = visitor.link | {"step": "8"}
    visitor.open("?code=steane").page.locator("#files").set_input_files(tmp_path / "page.svg")
    expect(page.locator("#sentence")).to_contain_text("Iteration 8.")
    assert visitor.settle().link == drawn


@app_only("It is of the server")
def test_one_call_opens_the_stepper_from_a_script(visitors, monkeypatch):
    monkeypatch.setenv("BROWSER", f"{sys.executable} -c pass %s")
    script = "import explorer; explorer.show(['XXXX', 'ZZZZ'], syndrome='01', p=0.1, view='step=1')"
    with serving(command=(sys.executable, "-c", script), port=None) as server:
        visitor = visitors(server.url).open()
        assert visitor.sentence.startswith("Iteration 1.") and visitor.link["syndrome"] == "01"
        visitor.page.goto("about:blank")

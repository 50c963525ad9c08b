"""Files and pasted text."""

import os

import numpy as np
from playwright.sync_api import expect

import explorer
from explorer.formats import code_bytes
from tests.browser.harness import serving
from tests.browser.marks import app_only, site_too


def file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def text_of(matrix):
    return "\r\n".join(",".join(map(str, row)) for row in matrix.toarray()).encode()


def upload(visitor, *files):
    visitor.click("Open your own…")
    visitor.page.locator("#files").set_input_files(files)
    expect(visitor.page.locator("#upload-report p").first).to_be_visible()
    return visitor.settle().text("#upload-report")


def test_a_css_pair_is_stepped_and_its_link_reopens_elsewhere(visitors):
    code, visitor = explorer.load_code("surface:3"), visitors(permissions=["clipboard-read", "clipboard-write"]).open()
    report = upload(visitor, file("hz.csv", text_of(code.z_block[6:])), file("hx.csv", text_of(code.x_block[:6])))
    assert "CSS code, n = 13, k = 1" in report
    visitor.click("Done")
    visitor.type("Error", "Y7")
    visitor.press("ArrowRight")
    visitor.click("Copy link")
    expect(visitor.page.locator("#toast")).to_have_text("Link copied")
    link = visitor.page.evaluate("navigator.clipboard.readText()")
    other = visitors().open(link.removeprefix(visitor.url))
    assert other.sentence == visitor.sentence and other.sentence.startswith("Iteration 1.")
    assert other.text("#understood") == "CSS code, n = 13, k = 1"


@site_too("chromium")
def test_a_table_of_shifts_asks_for_its_circulant_size(visitor):
    report = upload(visitor.open(), file("base.txt", b"0 1 -1 4\n2 -1 0 3"))
    assert "circulant shifts" in report and "--" not in report
    visitor.type("Circulant size", "5")
    expect(visitor.page.locator("#upload-report")).to_contain_text("classical code, n = 20, k = 10")


def test_html_in_a_name_or_a_comment_stays_text(visitor):
    name = "<img src=x onerror=alert(1)>.txt"
    visitor.open()
    assert name in upload(visitor, file(name, b"# <script>alert(2)</script>\nXXXX\nZZZZ\n"))
    visitor.page.locator("#files").set_input_files(file(name, b"XXXX\nZZQZ\nZZZZ"))
    expect(visitor.page.locator("#upload-report .problem")).to_contain_text(name)
    visitor.page.reload()
    assert "<img src=x" in visitor.settle().text("#edit-code option:checked")
    assert not visitor.page.locator("#app img, #app script").count()


def test_pasted_checks_that_do_not_commute_are_offered_assistance(visitor):
    visitor.open("?code=steane&error=X1&p=0.1")
    visitor.click("Open your own…")
    visitor.page.get_by_label("Or paste its checks").fill("XZXI\nXXIX\nYZZX\nZXXY")
    visitor.click("Read the text")
    assert "do not commute: rows 1 and 2" in visitor.text("#upload-report")
    assert visitor.link["code"] == "steane"
    visitor.click("Treat it as entanglement-assisted")
    assert "n = 4, k = 1, ebits = 1" in visitor.text("#upload-report")


def test_a_dropped_code_too_large_for_a_link_survives_a_reload(visitor):
    rows = np.random.default_rng(0).random((500, 1000)) < 0.012
    data = code_bytes(explorer.Code.from_parity_checks(rows), "alist").decode()
    visitor.open()
    drop = """(text) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "big.alist"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    visitor.page.evaluate(drop, data)
    expect(visitor.page.locator("#upload-report")).to_contain_text("classical code, n = 1000")
    visitor.click("Done")
    visitor.press("ArrowRight")
    sentence = visitor.sentence
    assert "kept" in visitor.link
    visitor.page.reload()
    assert visitor.settle().sentence == sentence and "n = 1000" in visitor.text("#understood")


@app_only("It needs a circuit’s file")
def test_an_error_model_steps_with_its_own_priors_and_its_case_file_reopens(visitor, tmp_path):
    import stim

    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=2, after_clifford_depolarization=0.05)
    visitor.open()
    assert "detector error model" in upload(visitor, file("memory.dem", str(circuit.detector_error_model()).encode()))
    visitor.click("Done")
    visitor.press("End")
    sentence = visitor.sentence
    assert "p" not in visitor.link
    visitor.click("Export")
    saved = visitor.download("The case as JSON")
    upload(visitor.open(), file("saved.json", saved))
    visitor.click("Done")
    visitor.press("End")
    assert visitor.sentence == sentence


@app_only("It is of the server")
def test_an_oversized_message_is_refused_and_the_page_lives_on(visitors):
    # Set without being laid out, which would take Chromium many seconds.
    enter = """(field, [text, times]) => {
        field.hidden = true;
        field.value = text.repeat(times);
        field.dispatchEvent(new Event("input", { bubbles: true }));
        if (field.form?.dataset.intent) field.form.requestSubmit();
        else field.dispatchEvent(new Event("change", { bubbles: true }));
        Object.assign(field, { value: "", hidden: false });
    }"""
    with serving(env=os.environ | {"TANNER_EXPLORER_CLASS": "1"}) as server:
        visitor = visitors(server.url).open("?code=steane&error=X1&p=0.1")
        paste, error = visitor.page.get_by_label("Or paste its checks"), visitor.page.get_by_label("Error", exact=True)
        # The second and the third are short enough, until they are quoted or encoded.
        for field, text, times in ((paste, "01", 2_100_000), (paste, '"', 1_100_000), (error, "−", 1_500_000)):
            field.evaluate(enter, [text, times])
            expect(visitor.page.locator("#notice")).to_contain_text("this server takes up to 2 MiB", timeout=10_000)
            visitor.page.evaluate("document.getElementById('notice').firstChild.textContent = ''")
        paste.evaluate(enter, ["01", 1_500_000])
        expect(visitor.page.locator("#app")).to_contain_text("uploads of up to 2 MiB")
        visitor.press("Escape")
        visitor.change("q2", "X")
        assert visitor.link["error"] == "XXIIIII" and visitor.page.is_hidden("#offline")
        visitor.page.goto("about:blank")

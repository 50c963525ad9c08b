import "./page.js";

import assert from "node:assert/strict";
import { test } from "node:test";
import { morph } from "tanner/morph";

const region = (innerHTML) => document.body.appendChild(Object.assign(document.createElement("div"), { innerHTML }));

test("any region becomes any other", () => {
  const parts = ["", "text", '<p id="a" class="x">1</p>', '<p id="a"><b>2</b></p>', '<p data-control="b">3</p>', "<p>4</p>"];
  const pages = parts.flatMap((first) => parts.map((second) => first + second));
  const host = region("");
  for (const before of pages) {
    for (const after of pages) {
      host.innerHTML = before;
      morph(host, after);
      assert.equal(host.innerHTML, after, `from ${before}`);
    }
  }
});

test("a named control keeps the focus as its neighbours come and go", () => {
  const host = region('<p>Old</p><button data-control="go">Go</button>');
  const button = host.querySelector("button");
  button.focus();
  for (const before of ["", '<button data-control="new"></button><hr>']) {
    morph(host, `${before}<button data-control="go">Go on</button>`);
    assert.ok(document.activeElement === button);
  }
});

test("an open panel stays open", () => {
  const host = region("<details open>Old</details>");
  morph(host, "<details>New</details>");
  assert.equal(host.innerHTML, '<details open="">New</details>');
});

test("half-typed text survives only while its field has the focus", () => {
  const host = region('<input value="1">');
  const input = Object.assign(host.firstChild, { value: "0.", typing: true });
  input.focus();
  morph(host, '<input value="2">');
  assert.equal(input.value, "0.");
  input.blur();
  morph(host, '<input value="2">');
  assert.equal(input.value, "2");
});

test("a choice that the server did not take is put back", () => {
  const html = '<select><option selected>a</option><option>b</option></select><input type="checkbox">';
  const host = region(html);
  const [select, box] = host.children;
  [select.value, box.checked] = ["b", true];
  morph(host, html);
  assert.deepEqual([select.value, box.checked], ["a", false]);
});

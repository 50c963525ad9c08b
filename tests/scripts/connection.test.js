import { stopClock } from "./page.js";

import assert from "node:assert/strict";
import { test } from "node:test";
import { afterAnswer, answerWith, beforeSending, onUpdate, receive, send, sendOver } from "tanner/connection";

const { dataset } = document.documentElement;
const state = () => ({ busy: dataset.busy, idle: dataset.idle });

test("intents wait for the line, and then go once each, in order", (context) => {
  stopClock(context);
  const [sent, again] = [[], []];
  const ids = [send("open", { value: "?p=1" }), send("chart")];
  answerWith((intent) => sent.push(intent));
  ids.push(send("click"));
  answerWith((intent) => again.push(intent));
  assert.deepEqual(sent.map(({ name }) => name), ["open", "chart", "click"]);
  assert.deepEqual(sent[0], { name: "open", id: ids[0], quiet: false, value: "?p=1" });
  assert.deepEqual(again, []);
  for (const done of ids) receive({ done });
});

test("the page is busy until an intent is done, and a quiet one only keeps it from being idle", (context) => {
  stopClock(context);
  const [loud, quiet] = [send("click"), send("frames", {}, { quiet: true })];
  receive({ toast: "Not the last word" });
  assert.deepEqual(state(), { busy: "true", idle: "false" });
  receive({ done: loud });
  assert.deepEqual(state(), { busy: "false", idle: "false" });
  receive({ done: quiet });
  assert.deepEqual(state(), { busy: "false", idle: "true" });
});

test("what is held back goes before the next intent, and a link drops the jobs that wait", (context) => {
  stopClock(context);
  const [sent, ran, held] = [[], [], ["formula"]];
  answerWith((intent) => sent.push(intent));
  beforeSending(() => held.splice(0).forEach((name) => send(name)));
  afterAnswer(send("check"), () => ran.push("old"));
  afterAnswer(send("open"), () => ran.push("new"));
  assert.deepEqual([sent.map(({ name }) => name), dataset.opening], [["formula", "check", "open"], "true"]);
  for (const { id } of sent) receive({ done: id });
  assert.deepEqual([ran, dataset.opening], [["new"], "false"]);
});

test("a slow intent shows a banner with what the server has reached", (context) => {
  const pass = stopClock(context);
  const banner = document.getElementById("waiting");
  answerWith(({ name }) => name === "status" && receive({ waiting: "Compiling" }));
  const done = send("click");
  pass(400);
  assert.ok(banner.hidden);
  pass(400);
  assert.deepEqual([banner.hidden, banner.textContent], [false, "Compiling"]);
  receive({ done });
  receive({ waiting: "Too late" });
  assert.ok(banner.hidden);
});

test("a message is measured in bytes, and one past the limit ends with a notice", async () => {
  document.body.dataset.messageBytes = 2 ** 21;
  const posted = [];
  const answer = new Promise(onUpdate);
  for (const [id, letter] of ["e", "€"].entries()) {
    sendOver((text) => posted.push(JSON.parse(text).id), { name: "edit", id, value: letter.repeat(2 ** 20) });
  }
  assert.deepEqual(posted, [0]);
  assert.equal((await answer).done, 1);
  assert.match((await answer).notice, /up to 1 MiB/);
});

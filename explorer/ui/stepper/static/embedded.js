// The stepper in a frame of someone's Panel app or notebook. The frame's host carries its messages to Python.

import { hooks } from "tanner/app";
import { answerWith, receive, send, sendOver } from "tanner/connection";
import { player } from "tanner/stepper";

const WAITING = "Waiting for Python. It may be compiling the decoder, running something else, or stopped.";
let address = "";

hooks.address = () => address;
hooks.writeAddress = (_how, query) => {
  address = query;
  send("stepped", { ...hooks.intent(), generation: player.play.generation }, { quiet: true });
};

addEventListener("message", ({ source, data }) => source === parent && data?.tanner && receive(JSON.parse(data.tanner)));

// Python answers in its own main thread here, so it cannot say how it is getting on.
answerWith((intent) => {
  if (intent.name === "status") receive({ waiting: WAITING });
  else sendOver((text) => parent.postMessage({ tanner: text }, "*"), intent);
});

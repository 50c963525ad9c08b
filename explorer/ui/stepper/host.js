// Panel runs this wherever a Stepper is shown. The stepper lives in a frame, which keeps its styles and keys apart.
// Until Python answers, the frame holds a recording, if there is one.

/** @param {string} text */
function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

/** @param {{ model: BokehObject, el: HTMLElement }} host */
export function render({ model, el }) {
  const id = Math.random().toString(36).slice(2);
  const frame = Object.assign(document.createElement("iframe"), { title: "Tanner Explorer" });
  frame.style.cssText = `display:none;${model.frame_style}`;
  el.style.height = "100%";
  el.append(frame);

  const show = (/** @type {string} */ html) => {
    frame.srcdoc = html;
    frame.style.display = "block";
  };
  if (model.recording) unpack(model.recording).then((html) => frame.srcdoc || show(html));

  const relay = (/** @type {MessageEvent} */ { source, data }) => {
    if (source === frame.contentWindow && data?.tanner) model.send_msg({ frame: id, intent: data.tanner });
  };
  addEventListener("message", relay);
  model.on("remove", () => removeEventListener("message", relay));

  model.on("msg:custom", (/** @type {Record<string, string>} */ { frame: to, html, update }) => {
    if (to !== id) return;
    if (update) return frame.contentWindow?.postMessage({ tanner: update }, "*");
    show(html);
    for (const recording of document.querySelectorAll(`[data-recording-of="${model.key}"]`)) recording.remove();
  });
  // A notebook opens its line to the kernel only after it has rendered.
  setTimeout(() => model.send_msg({ frame: id }));
}

// Gives node the page's import map: each explorer/ui/*/static/NAME.js is the module `tanner/NAME`.

import { existsSync, readdirSync } from "node:fs";
import { register } from "node:module";
import { isMainThread } from "node:worker_threads";

const UI = new URL("../../explorer/ui/", import.meta.url);

export function resolve(specifier, context, next) {
  const [, name] = specifier.match(/^tanner\/(\w+)$/) ?? [];
  const file = name && readdirSync(UI).map((page) => new URL(`${page}/static/${name}.js`, UI)).find(existsSync);
  return next(file?.href ?? specifier, context);
}

// Node loads this file again, in another thread, for its `resolve`.
if (isMainThread) register(import.meta.url);

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-empty": ["error", { allowEmptyCatch: true }],
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      // A forgotten import or variable of one of these names would silently be the window's.
      "no-restricted-globals": ["error", "event", "name", "open", "close", "status", "top", "length", "find", "stop"],
    },
  },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];

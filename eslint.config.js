import js from "@eslint/js";
import globals from "globals";

// Names and messages come from users' files, so no page may build markup from strings.
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Make elements, and give them text." }));

export default [
  { ignores: ["artifacts/", "**/*.min.js"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": ["error", ...markup],
    },
  },
];

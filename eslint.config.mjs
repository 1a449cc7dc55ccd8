import js from "@eslint/js";
import globals from "globals";

const provided = { svarLab: "readonly", Plotly: "readonly", dash_clientside: "readonly", dash_component_api: "readonly" };

export default [
  { ignores: [".venv/", "dist/", "site/"] },
  js.configs.recommended,
  {
    files: ["**/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.browser, ...provided } },
    rules: {
      eqeqeq: "error",
      "no-empty": ["error", { allowEmptyCatch: true }],
      "no-eval": "error",
      "no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];

import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist", "**/target", "fuzz/corpus", "fuzz/artifacts", ".venv", "test-results"] },
  js.configs.recommended,
  { files: ["site/**", "src/**"], languageOptions: { globals: globals.browser } },
  // Tests and benchmarks run in Node, and hand functions to the page.
  { files: ["scripts/**", "tests/**", "benches/**", "fuzz/**", "*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];

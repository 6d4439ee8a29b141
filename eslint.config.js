import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist", "target", "fuzz"] },
  js.configs.recommended,
  { files: ["static/**", "src/**", "tests/**"], languageOptions: { globals: globals.browser } },
  { files: ["scripts/**", "tests/**", "*.js"], languageOptions: { globals: globals.node } },
];

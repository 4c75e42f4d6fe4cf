import js from "@eslint/js";

// The scripts share one scope, since a page in a file cannot import modules. Names that are not defined are left to the type checker.
export default [
    js.configs.recommended,
    {
        languageOptions: { sourceType: "script" },
        rules: { "no-undef": "off", "curly": "error", "eqeqeq": "error", "prefer-const": "error", "max-len": ["error", 140] },
    },
];

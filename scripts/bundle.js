// Bundles src/ into dist/. Node loads a few chunks much faster than a hundred modules, and each
// command's chunk is only loaded when that command runs.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build } from "esbuild";

const common = { bundle: true, platform: "node", target: "node20", logLevel: "warning" };

/** Node takes longer to load zod's hundred files than all of ours, so it goes into the bundle, in English only. */
const zodInEnglish = {
  name: "zod in English",
  setup: (plugin) =>
    plugin.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: 'export { default as en } from "./en.js";',
    })),
};
const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });
await build({
  ...common,
  entryPoints: {
    index: "src/index.ts",
    cli: "src/cli/main.ts",
    "job-worker": "src/jobs/worker.ts",
    "job-task": "src/cli/job-task.ts",
    // The first release's name for it, which tasks that are still in a queue will run.
    "inject-task": "src/cli/job-task.ts",
    "campaign-kind": "src/faults/campaign/kind.ts",
    "search-kind": "src/fuzz/kind.ts",
  },
  outdir: "dist",
  splitting: true,
  format: "esm",
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => name !== "zod"),
  plugins: [zodInEnglish],
});
writeFileSync("dist/zod.LICENSE", readFileSync("node_modules/zod/LICENSE"));

// The script and the style sheet that every HTML report carries inside it. Lab machines keep old browsers.
await build({
  ...common,
  entryPoints: ["src/report/html/browser/page.ts", "src/report/html/browser/page.css"],
  outdir: "dist",
  platform: "browser",
  target: ["chrome105", "firefox102", "safari15"],
  minify: true,
});

// `exec` is often over in less time than Node takes to load those chunks, so it also gets one script
// of its own, compiled ahead. bin/firstlight.js calls the function that the script evaluates to.
const otherCommands = {
  name: "other commands",
  setup: (plugin) =>
    plugin.onResolve({ filter: /^\.\// }, ({ kind, importer, path }) =>
      kind === "dynamic-import" && importer.endsWith("commands.ts") && path !== "./exec.js"
        ? { external: true }
        : undefined,
    ),
};
await build({
  ...common,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/exec.js",
  format: "cjs",
  charset: "ascii",
  minifyWhitespace: true,
  external: ["zod", "smol-toml"],
  plugins: [otherCommands],
  define: { "import.meta.url": "scriptUrl" },
  banner: {
    js: `/* Includes commander:\n${readFileSync("node_modules/commander/LICENSE")}*/\n(function (require, scriptUrl) {`,
  },
  footer: { js: "})" },
});
// V8 refuses a cache that was made under other flags, so this one is put back before the cache is taken.
setFlagsFromString("--no-lazy");
const script = new Script(readFileSync("dist/exec.js", "latin1"));
setFlagsFromString("--lazy");
writeFileSync("dist/exec.cache", script.createCachedData());

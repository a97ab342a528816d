// Bundles src/ into dist/. Node loads a few chunks much faster than a hundred modules, and each
// command's chunk is only loaded when that command runs.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundleExec } from "./bundle-exec.js";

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

await bundleExec(common);

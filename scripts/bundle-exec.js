// `exec` is often over in less time than Node takes to load the other commands' chunks, so it gets one script of its
// own, compiled ahead. bin/firstlight.js calls the function that the script evaluates to.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const otherCommands = {
  name: "other commands",
  setup: (plugin) =>
    plugin.onResolve({ filter: /^\.\// }, ({ kind, importer, path }) =>
      kind === "dynamic-import" && importer.endsWith("commands.ts") && path !== "./exec.js"
        ? { external: true }
        : undefined,
    ),
};

/** Commander asks for this module at once, and Node then loads its network modules too. It is only ever used to spawn. */
const lateChildProcess = {
  name: "late child_process",
  setup(plugin) {
    plugin.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes("commander") ? { path: "spawn", namespace: "late" } : undefined,
    );
    plugin.onLoad({ filter: /./, namespace: "late" }, () => ({
      contents: 'exports.spawn = (...all) => require("node:child_process").spawn(...all);',
    }));
  },
};

const readyMade = (modules) => ({
  name: "ready-made modules",
  setup: (plugin) =>
    plugin.onLoad({ filter: /ready-made\.ts$/ }, () => ({
      contents: `export const READY_MADE = ${JSON.stringify(modules)};`,
    })),
});

export async function bundleExec(common) {
  const preparation = await build({
    ...common,
    entryPoints: ["scripts/exec-preparation.ts"],
    format: "esm",
    write: false,
  });
  const { readyMadeModules, rehearsalElf } = await import(
    `data:text/javascript;base64,${Buffer.from(preparation.outputFiles[0].contents).toString("base64")}`
  );
  await build({
    ...common,
    entryPoints: ["src/cli/main.ts"],
    outfile: "dist/exec.js",
    format: "cjs",
    charset: "ascii",
    minifyWhitespace: true,
    // Fields that are assigned rather than defined make an object much cheaper before V8 has optimised its constructor.
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    external: ["zod", "smol-toml"],
    plugins: [otherCommands, lateChildProcess, readyMade(readyMadeModules())],
    // Node loads a dozen modules for `performance`.
    define: { "import.meta.url": "scriptUrl", "performance.now": "millisecondsUp" },
    banner: {
      js: `/* Includes commander:\n${readFileSync("node_modules/commander/LICENSE")}*/
(function (require, scriptUrl) { const millisecondsUp = () => 1000 * process.uptime();`,
    },
    footer: { js: "})" },
  });
  writeFileSync("dist/rehearsal.elf", rehearsalElf());
  execFileSync(process.execPath, ["scripts/rehearse-exec.js", "exec", "dist/rehearsal.elf", "--json"]);
  rmSync("dist/rehearsal.elf");
}

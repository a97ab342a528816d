// Runs programs hardened on the emulated boards, with both compilers. Every build also goes through the checker.
//   npm run matrix:hardened                                    ladder, apps and attacks at -O2 and -Os on lm3s6965
//   npm run matrix:hardened -- --target mps2-an386 --level 0 --config cfi sha256
import { parseArgs } from "node:util";
import { run } from "../src/index.js";
import { formatRun } from "../src/report/terminal.js";
import { plain } from "../src/report/text.js";

const { values, positionals } = parseArgs({
  options: {
    target: { type: "string", default: "lm3s6965" },
    config: { type: "string", default: "hardened" },
    cc: { type: "string", multiple: true, default: ["bundled", "arm-none-eabi-gcc"] },
    level: { type: "string", multiple: true, default: ["2", "s"] },
  },
  allowPositionals: true,
});
const { target, config } = values;
const programs = positionals.length > 0 ? positionals : ["ladder", "apps", "attacks"];

for (const cc of values.cc) {
  for (const level of values.level) {
    const cflags = level === "2" ? [] : [`-O${level}`];
    const record = await run({ programs, target, config, cc, cflags, wholeRuntime: true, timeLimitMs: 60_000 });
    const { summary, results, runtimeErrors } = record;
    console.log(`${`${target} ${config} ${cc} -O${level}`.padEnd(48)} ${summary.pass} of ${results.length} pass`);
    if (summary.pass === results.length && runtimeErrors.length === 0) continue;
    const others = results.filter(({ status }) => status !== "pass");
    console.log(formatRun({ ...record, results: others }, { paint: plain, verbose: true }));
    if (summary.pass + summary.skipped < results.length || runtimeErrors.length > 0) process.exitCode = 1;
  }
}

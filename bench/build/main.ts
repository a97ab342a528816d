// What a build from an empty cache costs, beside the same build with the whole runtime compiled.
//   npm run bench:build
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "../../src/index.js";
import { median } from "../median.js";

const ROUNDS = 3;
const TICKS_PER_SECOND = 100;

/** Of this process and its finished children, so that a busy machine matters little. See proc(5). */
function processorSeconds(): number {
  const fields = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1)?.split(" ") ?? [];
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / TICKS_PER_SECOND;
}

async function coldRun(program: string, wholeRuntime: boolean): Promise<number> {
  const cacheFolder = mkdtempSync(join(tmpdir(), "firstlight-build-"));
  try {
    const before = processorSeconds();
    const { summary, results } = await run({ programs: [program], cacheFolder, wholeRuntime });
    if (summary.pass !== results.length) throw new Error(`${program} did not pass.`);
    return processorSeconds() - before;
  } finally {
    rmSync(cacheFolder, { recursive: true, force: true });
  }
}

for (const program of ["01-character", "ladder"]) {
  const [part, whole]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    part.push(await coldRun(program, false));
    whole.push(await coldRun(program, true));
  }
  const ratio = (median(whole) / median(part)).toFixed(1);
  console.log(
    `${program.padEnd(14)} ${median(part).toFixed(2)} s; with the whole runtime ${median(whole).toFixed(2)} s (${ratio} times)`,
  );
}

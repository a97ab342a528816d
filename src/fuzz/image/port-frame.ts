// For a target with its own hooks, start-up code or link script: one image is built, and each program is put into it.
import { readFileSync } from "node:fs";
import { Builder } from "../../build/builder.js";
import type { OutputMode } from "../../build/platform.js";
import { BuildTools } from "../../build/tools.js";
import { UsageError } from "../../errors.js";
import { shippedPath } from "../../files/shipped.js";
import { parseElf, type Segment } from "../../image/elf.js";
import { loadProgram } from "../../program/program.js";
import type { SessionOptions } from "../../run/session.js";
import { outputModeOf } from "../../run/twin-ending.js";
import type { RiscvTarget } from "../../target/riscv.js";
import type { Region } from "../../target/schema.js";
import { bareFrame } from "./bare-frame.js";
import { FIRST_DIGIT, type Frame, MOST_RESULT_BYTES } from "./frame.js";

/** Start-up code clears the data on every run, so there is less of it than in a bare frame. */
const SIZES = [
  { code: 24 << 10, data: 4352 },
  { code: 8 << 10, data: 1280 },
  { code: 4 << 10, data: 512 },
  { code: 1 << 10, data: 64 },
] as const;
const A0 = 10;

const hasOwnPort = ({ port, console, exit }: RiscvTarget): boolean =>
  Object.values(port).some(Boolean) || console.kind === "hook" || exit.kind === "hook";

/** The ELF file with room for programs. Undefined for a target that needs none. */
export async function buildShell(
  target: RiscvTarget,
  asked: OutputMode,
  options: SessionOptions,
): Promise<Buffer | undefined> {
  if (!hasOwnPort(target)) return undefined;
  const tools = new BuildTools(options);
  const builder = await Builder.create(tools, target, { ...options, mode: asked === "console" ? asked : "standalone" });
  const sources = ["shell.S", "send.c"].map((name) => [name, readFileSync(shippedPath("guest", "fuzz", name))]);
  // Its length sets the size of a standalone image's buffer.
  const longestOutput = " ".repeat((9 * MOST_RESULT_BYTES) / 4);
  const program = loadProgram(await tools.cache.store({ ...Object.fromEntries(sources), "shell.out": longestOutput }));
  let reason = "";
  for (const { code, data } of SIZES) {
    const sizes = { FUZZ_CODE_BYTES: code, FUZZ_DATA_BYTES: data, FUZZ_RESULT_BYTES: MOST_RESULT_BYTES };
    const defines = { ...sizes, FUZZ_CSRS: Number(target.core.csrs), FUZZ_FIRST_DIGIT: FIRST_DIGIT };
    const built = await builder.build({
      ...program,
      defines,
      needs: { ...program.needs, stack: 512, stackIsGuessed: false },
    });
    if (built.status === "built") return readFileSync(built.image.path);
    reason = built.status === "skipped" ? built.reason : built.message;
  }
  throw new UsageError(
    `The image that holds fuzz programs cannot be built for ${target.name}. Try \`firstlight doctor\`.\n${reason}`,
  );
}

function portFrame(shell: Buffer): Frame {
  const elf = parseElf(shell, "fuzz");
  const between = (first: string, last: string): Region => {
    const [base = 0, end = 0] = [first, last].map((name) => elf.symbol(name)?.address);
    return { base, size: end - base };
  };
  const code = between("fuzz_code", "fuzz_code_end");
  const segment = elf.segments.findLast(
    ({ virtualAddress, bytes }) => virtualAddress <= code.base && code.base < virtualAddress + bytes.length,
  ) as Segment;
  const inFile = segment.bytes.byteOffset - shell.byteOffset + code.base - segment.virtualAddress;
  return {
    code,
    data: between("fuzz_data", "fuzz_results"),
    results: { ...between("fuzz_results", "fuzz_results"), size: MOST_RESULT_BYTES },
    mode: outputModeOf(elf),
    channel: "console",
    start() {},
    finish(emitter, bytes, { entry }) {
      emitter.constant(A0, bytes);
      emitter.jump(entry).imm = -4;
      return entry;
    },
    image(contents) {
      const image = Buffer.from(shell);
      image.set(contents, inFile);
      return image;
    },
  };
}

export const frameFor = (target: RiscvTarget, mode: OutputMode, shell: Buffer | undefined): Frame =>
  shell ? portFrame(shell) : bareFrame(target, mode);

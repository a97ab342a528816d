// The Cortex-M platform with the pass between the compiler and the assembler, and the checker after the linker.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { checkHardening, describeFinding } from "../../checker/check.js";
import { CHECKS, type Hardening, hardeningSymbols, LABEL, LABEL_OFFSET } from "../../checker/marks.js";
import { filesIn } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import { hex } from "../../hex.js";
import type { Elf } from "../../image/elf.js";
import { armPlatform } from "../arch/arm.js";
import { digest } from "../cache.js";
import type { Compiler } from "../compiler.js";
import { linkScript } from "../link-script.js";
import type { ObjectCompiler, ObjectMaker } from "../objects.js";
import type { Platform } from "../platform.js";
import { BuildError, type BuildTools } from "../tools.js";
import { hardenAssembly } from "./pass.js";
import type { HardeningPlan } from "./plan.js";

const TRUSTED_SOURCES = shippedPath("guest", "ports", "arm");

/** These follow the start-up code, so that one address divides trusted code from hardened. */
const TRUSTED_CODE = `*(.firstlight.trusted.* .text.__trap_handler)
    *helpers.a:*(.text .text.*) *libgcc.a:*(.text .text.*) __trusted_end = .;`;

/** Each would let a function depend on more than the calling convention says, which is all that the pass assumes. */
const PLAIN_CALLS = { gcc: ["-fno-ipa-ra"], clang: ["-mno-outline"], other: [] };

const MOST_FINDINGS_SHOWN = 10;

/** Of the code that is running: the pass's sources in a checkout, and the bundle's chunks otherwise. */
export function passDigest(folder = dirname(fileURLToPath(import.meta.url))): string {
  const files = filesIn(folder).filter((name) => /\.[jt]s$/.test(name));
  return digest(
    JSON.stringify([LABEL, LABEL_OFFSET, CHECKS, files.map((name) => digest(readFileSync(join(folder, name))))]),
  );
}

function hardeningMaker(tools: BuildTools, compiler: Compiler, machine: readonly string[], hardening: Hardening) {
  const pass = passDigest();
  return (objects: ObjectCompiler): ObjectMaker => ({
    async compile(source, flags) {
      if (dirname(source) === TRUSTED_SOURCES) return objects.compile(source, flags);
      // The assembly does not depend on the defences, so all hardened configs share it.
      const assembly = await (source.endsWith(".c")
        ? objects.compile(source, [...flags, ...PLAIN_CALLS[compiler.family]], "-S")
        : objects.compile(source, [...flags, "-x", "assembler-with-cpp"], "-E"));
      const options = [...machine, "-I", dirname(source), ...flags.filter((flag) => flag.startsWith("-Wa,"))];
      const [textName, name] = [`${basename(source)}.s`, `${basename(source)}.o`];
      const hardened = await tools.cache.entry("hardened-text", [pass, hardening, assembly.path], (folder) => {
        // Bytes above 127 stay as they are.
        const text = hardenAssembly(readFileSync(assembly.path, "latin1"), source, hardening);
        writeFileSync(join(folder, textName), text, "latin1");
      });
      // Many files come out the same under several sets of defences and sizes of stack, and are assembled only once.
      const text = join(hardened, textName);
      const entry = await tools.cache.entry(
        "hardened",
        [digest(readFileSync(text)), assembly.path, options],
        async (folder) => {
          await tools.run([...compiler.command, ...options, "-c", text, "-o", join(folder, name)]);
        },
      );
      return { path: join(entry, name), messages: assembly.messages };
    },
  });
}

function checkImage(elf: Elf): void {
  const { findings } = checkHardening(elf);
  if (findings.length === 0) return;
  const lines = findings
    .slice(0, MOST_FINDINGS_SHOWN)
    .map((finding) => `${finding.source ?? elf.name}: error: not protected: ${describeFinding(finding)}`);
  const more = findings.length - lines.length;
  throw new BuildError([...lines, ...(more > 0 ? [`and ${more} more`] : [])].join("\n"));
}

export async function hardenedPlatform(tools: BuildTools, plan: HardeningPlan, compiler: Compiler): Promise<Platform> {
  const { target, regions, ...hardening } = plan;
  const plain = await armPlatform(tools, target, compiler);
  const layout = { addressBits: 32, earlyCode: TRUSTED_CODE, lowStackBytes: hardening.stackBytes };
  const symbols = Object.entries(hardeningSymbols(hardening)).map(([name, value]) => `${name} = ${hex(value)};\n`);
  const defines = {
    HARDENED: true,
    CHECK_MPU: CHECKS.mpu,
    MPU_REGION_COUNT: regions.length,
    MPU_REGIONS: regions.flatMap((pair) => pair.map((word) => hex(word))).join(","),
  };
  return {
    ...plain,
    port(mode) {
      const port = plain.port(mode);
      const library = [...port.library, ...["mpu.S", "start-timer.c"].map((name) => join(TRUSTED_SOURCES, name))];
      return { ...port, library, defines: { ...port.defines, ...defines } };
    },
    linkScript: (reservations) => linkScript(target, layout, reservations) + symbols.join(""),
    objectMaker: hardeningMaker(tools, compiler, plain.flags, hardening),
    checkImage,
  };
}

// The Cortex-M platform with the pass between the compiler and the assembler, and the checker after the linker.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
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
import { compileKeepingPrivilege } from "./privileged.js";
import { TRUSTED_CODE_PLACE, trustedCode } from "./trust.js";

const TRUSTED_SOURCES = shippedPath("guest", "ports", "arm");

const SHIPPED_SOURCES = shippedPath("guest") + sep;

/** An outlined piece is called outside the calling convention, which is all that the pass assumes. */
const PLAIN_CALLS = { gcc: [], clang: ["-mno-outline"], other: [] };

const MOST_FINDINGS_SHOWN = 10;
const REMEDY =
  'Only sources are hardened: use a library\'s sources in place of its archive, and libc = "libmin" in place of "toolchain". An exception handler\'s name must end in _Handler or _IRQHandler.';

/** Of the code that is running: the pass's sources in a checkout, and the bundle's chunks otherwise. */
export function passDigest(folder = dirname(fileURLToPath(import.meta.url))): string {
  const files = filesIn(folder).filter((name) => /\.[jt]s$/.test(name));
  return digest(
    JSON.stringify([LABEL, LABEL_OFFSET, CHECKS, files.map((name) => digest(readFileSync(join(folder, name))))]),
  );
}

/** It adds to `trusted` each object that it makes without the pass. */
function hardeningMaker(
  tools: BuildTools,
  compiler: Compiler,
  machine: readonly string[],
  hardening: Hardening,
  trusted: Set<string>,
) {
  const pass = passDigest();
  return (objects: ObjectCompiler): ObjectMaker => ({
    async compile(source, flags) {
      if (dirname(source) === TRUSTED_SOURCES) {
        const object = await objects.compile(source, flags);
        trusted.add(object.path);
        return object;
      }
      const forC = [...flags, ...PLAIN_CALLS[compiler.family]];
      // The assembly does not depend on the defences, so all hardened configs share it.
      const assembly = await (!source.endsWith(".c")
        ? objects.compile(source, [...flags, "-x", "assembler-with-cpp"], "-E")
        : source.startsWith(SHIPPED_SOURCES)
          ? objects.compile(source, forC, "-S")
          : compileKeepingPrivilege(tools, objects, source, forC));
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
  throw new BuildError([...lines, ...(more > 0 ? [`and ${more} more`] : []), REMEDY].join("\n"));
}

export async function hardenedPlatform(tools: BuildTools, plan: HardeningPlan, compiler: Compiler): Promise<Platform> {
  const { target, regions, ...hardening } = plan;
  const plain = await armPlatform(tools, target, compiler);
  const layout = {
    addressBits: 32,
    hasThreadControlBlock: true,
    startCode: TRUSTED_CODE_PLACE,
    lowStackBytes: hardening.stackBytes,
  };
  const symbols = Object.entries(hardeningSymbols(hardening)).map(([name, value]) => `${name} = ${hex(value)};\n`);
  const defines = {
    HARDENED: true,
    CHECK_MPU: CHECKS.mpu,
    CHECK_FRAME: CHECKS.frame,
    CHECK_STACK: CHECKS.stack,
    CHECK_VECTORS: CHECKS.vectors,
    RAM_BASE: hex(target.memory.ram.base),
    RAM_BYTES: hex(target.memory.ram.size),
    CHECK_JUMP: CHECKS.jump,
    SHADOW_BITS: Math.log2(hardening.stackBytes),
    SHADOW_DISTANCE: hardening.stackBytes,
    MPU_REGION_COUNT: regions.length,
    MPU_REGIONS: regions.flatMap((pair) => pair.map((word) => hex(word))).join(","),
  };
  const trusted = new Set<string>();
  return {
    ...plain,
    port(mode) {
      const port = plain.port(mode);
      const library = [
        ...port.library,
        ...["mpu.S", "start-timer.c", "guard-handler.S", "check-vectors.S", "frame-list.S", "long-jump.S"].map((name) =>
          join(TRUSTED_SOURCES, name),
        ),
      ];
      return { ...port, library, defines: { ...port.defines, ...defines } };
    },
    linkScript: (reservations) => linkScript(target, layout, reservations) + symbols.join(""),
    async linker(set) {
      const [link, helpers] = [await plain.linker(set), await plain.helperArchive(set)];
      return async (job) => {
        const code = trustedCode({
          objects: job.objects.filter((path) => trusted.has(path)),
          runtime: job.runtime,
          helpers,
        });
        const text = readFileSync(job.script as string, "utf8").replace(TRUSTED_CODE_PLACE, () => code);
        return link({ ...job, script: join(await tools.cache.store({ "link.ld": text }), "link.ld") });
      };
    },
    objectMaker: hardeningMaker(tools, compiler, plain.flags, hardening, trusted),
    checkImage,
  };
}

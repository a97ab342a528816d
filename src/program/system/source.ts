// Puts cases together as programs that fit.
import { readFileSync } from "node:fs";
import { filesIn } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import { hex } from "../../hex.js";
import type { ProgramFiles } from "../generated.js";
import { SKIPPED_CODE, WAITING } from "../suites.js";
import { MARK, statementsOf } from "./code.js";
import type { SystemCore } from "./core.js";
import type { Case, Library, Rule } from "./rule.js";
import { pagingMacros } from "./rules/paging.js";

export interface RuleCase extends Case {
  readonly rule: Rule;
}

export const STACK_BYTES = 256;
export const STAIRCASE_STEPS = 6;
export const ARENA_GRAINS = 32;
/** How many times mip is read before a line that was raised or lowered must show in it. */
const LINE_PATIENCE = 2000;
/** A fixed mtvec up to this far past the reset address gets a place in the image. */
const FURTHEST_FIXED_VECTOR = 2048;

const RESERVED_REMEDY = 'core.reserved_encodings = \\"unspecified\\" turns this off';

export function ruleText({ says, id, isReserved }: Rule): string {
  return `${says} (${id}${isReserved ? `; ${RESERVED_REMEDY}` : ""})`;
}

const announcement = ({ rule, name }: RuleCase): string => `${WAITING}${rule.says} (${rule.id}): ${name}`;

export function statementsOfCase(each: RuleCase): string[] {
  return statementsOf([
    each.mayHang && `li t2, {{${announcement(each)}\\n}}; jal find_text; mv s0, t2; jal print`,
    `lla t0, $next; li t1, {{${ruleText(each.rule)}}}; li t2, {{${each.name}}}; jal begin_case`,
    each.code,
    "$next:",
  ]);
}

/** The vector table starts 256 bytes into the image, and this many more slots make it cover a fixed mtvec. */
export function spareSlots({ target: { core, reset } }: SystemCore): number {
  const offset = (core.reset_trap_vector ?? 0) - reset;
  return offset > 256 && offset <= FURTHEST_FIXED_VECTOR ? Math.ceil((offset - 256) / 4) : 0;
}

function macros(core: SystemCore, uses: ReadonlySet<Library>): Record<string, string | number | boolean> {
  const { target, timer, sources } = core;
  const { rom, ram } = target.memory;
  const lines = sources.filter(({ store }) => store).flatMap(({ lower }) => statementsOf(lower));
  return {
    MARK,
    SKIPPED_CODE,
    STACK_BYTES,
    MACHINE_MODE: core.hasMachineMode,
    SUPERVISOR_MODE: core.mayHave("s"),
    CODE_IS_WRITABLE: core.codeIsWritable,
    RAM_BASE: hex(target.memory.ram.base),
    SPARE_SLOTS: spareSlots(core),
    FENCE_I: core.has("zifencei") ? ".4byte 0x100f" : "",
    ...Object.fromEntries([...uses].map((name) => [`USES_${name.toUpperCase()}`, true])),
    ...(uses.has("pmp") && {
      PMP_ENTRIES: core.pmpEntries,
      ARENA_GRAINS,
      CODE_SHARES_ADDRESSES: rom !== undefined && rom.base < ram.base + ram.size && ram.base < rom.base + rom.size,
      RAM_HAS_CHECK_BITS: target.memory.ram.clear ?? false,
    }),
    ...(uses.has("supervisor") && { HAS_SSTC: core.has("sstc") }),
    ...(uses.has("paging") && pagingMacros(core)),
    ...(uses.has("sweep") && { STAIRCASE_STEPS }),
    ...(uses.has("interrupts") && {
      LINE_PATIENCE,
      SOURCE_BITS: sources.reduce((bits, { bit }) => bits | bit, 0),
      LOWER_LINES: lines.join("; "),
      ...(timer && {
        TIME_ADDRESS: hex(timer.time),
        COMPARE_ADDRESS: hex(timer.compare),
        TIMER_IS_WIDE: timer.isClint && core.xlen === 64,
      }),
    }),
  };
}

/** The stores that start a timer, which the target file gives. */
function timerSetup({ target: { timer } }: SystemCore): string[] {
  const stores = timer.kind === "memory" ? timer.setup : [];
  const mnemonics = { 8: "sb", 16: "sh", 32: "sw" };
  return stores.map(
    ({ address, value, bits }) => `li t0, ${hex(address)}; li t1, ${value}; ${mnemonics[bits]} t1, 0(t0)`,
  );
}

function writeSource(core: SystemCore, name: string, cases: readonly RuleCase[]): string {
  const texts = new Map([["", 0]]);
  const positionOf = (text: string): number => texts.get(text) ?? texts.set(text, texts.size).size - 1;
  const body = cases.flatMap((each, index) => {
    // A hang or a stray trap is reported with the name of the function that it is in.
    const symbol = `${each.rule.id.replaceAll("-", "_")}.${index}`;
    const lines = statementsOfCase(each).map((line) =>
      line.replace(/\{\{(.*?)\}\}|\$(\w+)/g, (_, text, label) =>
        label ? `.L${index}_${label}` : `${positionOf(text)}`,
      ),
    );
    return ["", `.type ${symbol}, @function`, `${symbol}:`, ...lines, `.size ${symbol}, . - ${symbol}`];
  });
  const uses = new Set(cases.flatMap((each) => each.uses ?? []));
  const lines = [
    "first_case:",
    ...(uses.has("interrupts") ? timerSetup(core) : []),
    ...body,
    "j finish",
    "",
    '.section .rodata.messages, "a"',
    `passed: .asciz "${name} passed\\n"`,
    "texts:",
    ...[...texts.keys()].map((text) => `.asciz "${text}"`),
  ];
  return [
    `/* ${cases.length} cases of the system suite, generated for the target. */`,
    ...Object.entries(macros(core, uses)).map(
      ([macro, value]) => `#define ${macro} ${typeof value === "boolean" ? Number(value) : value}`,
    ),
    '#include "harness.h"',
    "",
    ...lines.map((line) => (line === "" || /^[.\w]+:/.test(line) ? line : `  ${line}`)),
    "",
  ].join("\n");
}

export function programFiles(core: SystemCore, name: string, cases: readonly RuleCase[]): ProgramFiles {
  const headers = filesIn(shippedPath("guest", "system"));
  const output = [...cases.filter(({ mayHang }) => mayHang).map(announcement), `${name} passed`];
  return {
    ...Object.fromEntries(headers.map((file) => [file, readFileSync(shippedPath("guest", "system", file))])),
    [`${name}.S`]: writeSource(core, name, cases),
    [`${name}.out`]: `${output.join("\n")}\n`,
  };
}

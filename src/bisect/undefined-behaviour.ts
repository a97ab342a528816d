// Whether the failure is the program's own: a compiler may do anything with what C leaves undefined.
import { Builder } from "../build/builder.js";
import { UsageError } from "../errors.js";
import { shippedPath } from "../files/shipped.js";
import { findExecutable } from "../process/which.js";
import { loadTarget } from "../target/load.js";
import type { Culprits } from "./culprits.js";
import type { UndefinedBehaviour } from "./record.js";
import { Trials, withLastFlags } from "./trials.js";

/** Each defines something that the sanitizers miss, or see only with the host's sizes of types. */
const DEFINING_FLAGS = ["-fwrapv", "-fno-strict-aliasing", "-ftrivial-auto-var-init=zero"];
const HEAP_FUNCTIONS = ["malloc", "calloc", "realloc", "free"];
const TRAPPING_CHECKS = [
  ...["signed-integer-overflow", "shift-base", "shift-exponent", "integer-divide-by-zero", "array-bounds"],
  ...["alignment", "null", "float-cast-overflow", "vla-bound", "unreachable", "bool"],
].join(",");
const REPORT = /runtime error: |ERROR: AddressSanitizer/;
const REPORT_LINES = 6;
const SANITIZED_TIME_LIMIT_MS = 60_000;

interface Sanitizer {
  readonly cc: string;
  readonly name: string;
  readonly flags: readonly string[];
}

function sanitizers(): Sanitizer[] {
  const flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
  const installed = ["gcc", "clang"].filter(findExecutable);
  return [
    ...installed.map((cc) => ({ cc, name: `${cc}'s address and undefined-behaviour sanitizers`, flags })),
    // Its run-time library takes minutes to build, so a check that fails can only trap.
    {
      cc: "bundled",
      name: "the bundled Clang's undefined-behaviour checks",
      flags: [`-fsanitize=${TRAPPING_CHECKS}`, `-fsanitize-trap=${TRAPPING_CHECKS}`].flatMap((flag) => [
        "-Xclang",
        flag,
      ]),
    },
  ];
}

type Finding = Omit<UndefinedBehaviour, "curedBy">;

async function runSanitized(
  culprits: Culprits,
  { cc, name, flags }: Sanitizer,
  macros: readonly string[],
): Promise<Finding> {
  const { trials, bad } = culprits;
  // To the address sanitizer libmin's heap is one block, so each allocation goes to the host's instead.
  const wrapsHeap = cc !== "bundled" && process.platform === "linux";
  const wraps = wrapsHeap ? HEAP_FUNCTIONS.map((each) => `-Wl,--wrap=libmin_${each}`) : [];
  const settings = { cc, config: "debug", cflags: [...macros, ...flags, ...wraps] };
  const builder = await Builder.create(bad.tools, loadTarget("host"), settings);
  const heap =
    wrapsHeap &&
    (await builder.toolchains.programs.compile(shippedPath("guest", "ports", "host", "sanitized-heap.c"), []));
  const mixture = { ...builder.mixture, moreObjects: heap ? [heap.path] : [] };
  const outcome = await new Trials(trials.program, trials.expected, SANITIZED_TIME_LIMIT_MS).run(builder, mixture);
  if (outcome.status === "pass") return { status: "not-found", detail: `it passes on this computer under ${name}` };
  const lines = outcome.detail?.split("\n") ?? [];
  const start = lines.findIndex((line) => REPORT.test(line));
  if (start >= 0)
    return {
      status: "found",
      detail: lines
        .slice(start, start + REPORT_LINES)
        .join("\n")
        .trim(),
    };
  if (cc === "bundled" && /SIGILL|SIGTRAP/.test(outcome.reason ?? ""))
    return {
      status: "found",
      detail: `one of ${name} traps on this computer. They cannot name the line; an installed clang can`,
    };
  return { status: "not-checked", detail: `on this computer it gives ${outcome.status}: ${outcome.reason}` };
}

/** `macros` are the flags that the program cannot be built without. */
export async function checkUndefinedBehaviour(
  culprits: Culprits,
  macros: readonly string[],
): Promise<UndefinedBehaviour> {
  const curedBy: string[] = [];
  for (const flag of culprits.bad.compiler.family === "other" || culprits.units.length === 0 ? [] : DEFINING_FLAGS) {
    const outcome = await culprits.run((unit) => withLastFlags(culprits.badToolchain(unit), [flag]));
    if (outcome.status === "pass") curedBy.push(flag);
  }
  let first: Finding | undefined;
  for (const sanitizer of sanitizers()) {
    const finding = await runSanitized(culprits, sanitizer, macros).catch((error): Finding => {
      if (error instanceof UsageError) return { status: "not-checked", detail: error.message };
      throw error;
    });
    if (finding.status !== "not-checked") return { ...finding, curedBy };
    first ??= finding;
  }
  return { ...(first as Finding), curedBy };
}

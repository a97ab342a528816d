import { UsageError } from "../errors.js";
import type { CoreChoices, CsrCore } from "../isa/csrs.js";
import { hasExtension, type Isa, withExtensions } from "../isa/isa.js";
import { parseIsa } from "../isa/isa-string.js";
import { PLIC } from "../isa/plic.js";
import { type Board, resolveBoard } from "./board.js";
import { checkPlace, dataMemories } from "./checks.js";
import { withOnly } from "./instructions.js";
import type { RiscvFile } from "./schema.js";
import { checkPlic, withSupervisorKeys, withSupervisorOnSpike } from "./supervisor.js";

export interface RiscvTarget extends Board, Pick<RiscvFile, "arch" | "cycles" | "devices"> {
  readonly name: string;
  readonly isa: Isa;
  readonly abi: string;
  /** For a golden twin: the runner that it stands in for, whose programs it must get. */
  readonly standsFor?: Board["runner"];
  readonly core: RiscvFile["core"] & { readonly csrs: boolean };
}

export const CLINT_BYTES = 0x10000;
/** Of the 2 GB that `auipc` reaches, this leaves the rest for the code and the static data. */
const HARVARD_REACH_BYTES = 3 * 2 ** 29;

/** Best first. */
export function abisOf({ xlen, embedded, extensions }: Isa): string[] {
  const base = xlen === 32 ? "ilp32" : "lp64";
  if (embedded) return [`${base}e`];
  return [...(["d", "f"] as const).filter((name) => extensions.has(name)).map((name) => base + name), base];
}

const NEED_MACHINE_MODE = ["user_mode", "pmp_entries", "vectored_traps"] as const;

/** Whether a key comes from a file that the one with the `isa` extends, and so was written for another ISA. */
export type IsInherited = (key: readonly string[]) => boolean;

/** For an ISA with no CSRs, the inherited settings that would need them are dropped. */
function withoutInheritedCsrs(file: RiscvFile, isInherited: IsInherited): RiscvFile {
  const none = Object.entries({ user_mode: false, pmp_entries: 0, vectored_traps: false, harts: 1 });
  const core = { ...file.core, ...Object.fromEntries(none.filter(([key]) => isInherited(["core", key]))) };
  const losesTimer = file.timer.kind === "csr" && isInherited(["timer", "kind"]);
  return { ...file, core, timer: losesTimer ? { kind: "none" } : file.timer };
}

function checkCore({ core, timer, isa, devices }: RiscvTarget): void {
  const needsMachineMode = NEED_MACHINE_MODE.find((key) => core[key]);
  if (needsMachineMode && !core.csrs) {
    throw new UsageError(`core.${needsMachineMode} needs CSRs. Set core.csrs = true, or turn it off.`);
  }
  if (core.vectored_traps && core.mtvec) {
    throw new UsageError(`core.vectored_traps and core.mtvec = "${core.mtvec}" contradict each other. Keep one.`);
  }
  if (core.mtvec === "fixed" && core.reset_trap_vector === undefined) {
    throw new UsageError('core.mtvec = "fixed" needs its address. Give that as core.reset_trap_vector.');
  }
  if (core.harts > 1 && !(core.csrs && devices.some(({ kind }) => kind === "clint"))) {
    throw new UsageError('core.harts needs CSRs, and a device of kind "clint" to wake them. Add both, or set it to 1.');
  }
  if (timer.kind === "csr" && !core.csrs && !isa.extensions.has("zicntr")) {
    throw new UsageError('a "csr" timer needs core.csrs, or zicntr in the isa. Add one, or set timer.kind = "none".');
  }
}

function checkDevices(target: RiscvTarget): void {
  const { devices, isa, core } = target;
  if (core.unmapped_address !== undefined) {
    const place = { base: core.unmapped_address, size: 8 };
    checkPlace(
      "core.unmapped_address",
      place,
      dataMemories(target),
      isa.xlen,
      "Give an address at which nothing answers.",
    );
  }
  for (const [index, { kind, address }] of devices.entries()) {
    const place = { base: address, size: kind === "clint" ? CLINT_BYTES : kind === "plic" ? PLIC.bytes : 1 };
    checkPlace(
      `devices.${index}`,
      place,
      dataMemories(target),
      isa.xlen,
      "Move it, or write devices = [] to inherit none.",
    );
  }
}

export function resolveRiscv(written: RiscvFile, name: string, isInherited: IsInherited): RiscvTarget {
  const stated = withSupervisorKeys(parseIsa(written.isa), written.core);
  const namesCsrs = written.core.csrs ?? stated.extensions.has("zicsr");
  const file = written.core.csrs === undefined && !namesCsrs ? withoutInheritedCsrs(written, isInherited) : written;
  const csrs = written.core.csrs ?? (namesCsrs || NEED_MACHINE_MODE.some((key) => file.core[key]));
  const whole = csrs ? withExtensions(stated, ["zicsr"]) : stated;
  const isa = file.core.instructions ? withOnly(whole, file.core.instructions) : whole;
  const userMode = file.core.user_mode || (csrs && hasExtension(isa, "u"));
  const abis = abisOf(isa);
  const abi = file.abi ?? abis[0] ?? "";
  if (!abis.includes(abi)) throw new UsageError(`abi "${abi}" does not suit ${file.isa}. Use ${abis.join(" or ")}.`);
  const runner = isInherited(["runner", "command"]) ? withSupervisorOnSpike(file.runner, isa) : file.runner;
  const board = resolveBoard({ ...file, runner }, Math.min(isa.xlen, 53));
  const target = { ...file, ...board, name, isa, abi, core: { ...file.core, csrs, user_mode: userMode } };
  checkCore(target);
  checkDevices(target);
  checkPlic(target.devices);
  return target;
}

export function choicesOf(core: RiscvTarget["core"]): CoreChoices {
  return {
    trapVector: core.mtvec,
    zeroMtval: core.mtval === "zero",
    zeroMisa: core.misa === "zero",
    counters: core.counters,
    lacksTime: core.time_csr === false,
    lacksTriggers: core.triggers === false,
    resetTimerCompare: core.reset_mtimecmp,
    wfiIsNop: core.wfi === "nop",
    pmpGrainBytes: core.pmp_grain,
    interruptDelayCycles: core.interrupt_delay,
    paging: core.paging,
    accessedDirty: core.accessed_dirty,
    asidBits: core.asid_bits,
  };
}

/** RV64 code finds far data through addresses that it loads from ROM, which a Harvard core cannot do. */
export function dataIsOutOfReach({ isa, memory: { harvard, ram }, reset }: RiscvTarget): boolean {
  return isa.xlen === 64 && harvard === true && Math.abs(ram.base - reset) >= HARVARD_REACH_BYTES;
}

export function csrCoreOf({ isa, core }: RiscvTarget): CsrCore {
  return {
    isa,
    privileged: core.csrs,
    userMode: core.user_mode,
    pmpEntries: core.pmp_entries,
    vectoredOnly: core.vectored_traps,
    ...choicesOf(core),
  };
}

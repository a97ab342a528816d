// Where the twin keeps each CSR's value. src/isa/csrs.ts says which a core has, and which bits a write reaches.
import { Csr, csrsOf, HIGH_HALF, isFloatCsr, isReadOnlyCsr, privilegeOfCsr, Status } from "../isa/csrs.js";
import type { Counter, Counters } from "./counters.js";
import type { HartState } from "./hart-state.js";
import type { Privileged } from "./privileged.js";
import type { MachineSpec } from "./spec.js";
import type { Timer } from "./timer.js";

export interface CsrRegister {
  read(): bigint;
  /** Left out where writes are ignored. */
  write?(value: bigint): void;
}

export interface CsrParts {
  readonly spec: MachineSpec;
  readonly hart: HartState;
  readonly privileged: Privileged;
  readonly counters: Counters;
  readonly timer: Timer;
}

type Entries = [number, CsrRegister][];

const ZERO: CsrRegister = { read: () => 0n };
const low32 = (value: bigint): number => Number(BigInt.asUintN(32, value));
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function floatRegisters({ hart }: CsrParts): Entries {
  return [
    [Csr.fflags, { read: () => BigInt(hart.fflags), write: (value) => hart.setFloatControl(low32(value), hart.frm) }],
    [Csr.frm, { read: () => BigInt(hart.frm), write: (value) => hart.setFloatControl(hart.fflags, low32(value)) }],
    [
      Csr.fcsr,
      {
        read: () => BigInt((hart.frm << 5) | hart.fflags),
        write: (value) => hart.setFloatControl(low32(value) & 31, low32(value) >> 5),
      },
    ],
  ];
}

/** A 64-bit register, which RV32 sees as two halves. */
function wide({ hart }: CsrParts, number: number, { read, write }: CsrRegister): Entries {
  if (hart.xlen === 64) return [[number, { read, write }]];
  const half = (shift: bigint): CsrRegister => ({
    read: () => BigInt.asUintN(32, read() >> shift),
    write: (value) => write?.((read() & ~(0xffffffffn << shift)) | (value << shift)),
  });
  return [
    [number, half(0n)],
    [number + HIGH_HALF, half(32n)],
  ];
}

function counterRegisters(parts: CsrParts): Entries {
  const { spec, counters, timer } = parts;
  const counter = (name: Counter): CsrRegister =>
    spec.counters === "zero"
      ? ZERO
      : { read: () => counters.read(name), write: (value) => counters.write(name, value) };
  return [
    ...[Csr.cycle, Csr.mcycle].flatMap((number) => wide(parts, number, counter("cycle"))),
    ...[Csr.instret, Csr.minstret].flatMap((number) => wide(parts, number, counter("instret"))),
    ...wide(parts, Csr.time, { read: () => timer.time }),
    [
      Csr.mcountinhibit,
      { read: () => BigInt(counters.state.inhibit), write: (value) => counters.setInhibit(low32(value)) },
    ],
    [
      Csr.mcounteren,
      {
        read: () => BigInt(counters.state.userEnable),
        write: (value) => void Object.assign(counters.state, { userEnable: low32(value) }),
      },
    ],
  ];
}

function statusRegister({ spec, hart, privileged }: CsrParts): CsrRegister {
  const userWidth = spec.userMode && hart.xlen === 64 ? 2n << 32n : 0n;
  const hasFloatFile = spec.isa.extensions.has("f");
  return {
    read() {
      const floatStatus = hasFloatFile ? hart.floatStatus : 0;
      const isDirty = floatStatus === 3 ? 1n << BigInt(hart.xlen - 1) : 0n;
      return BigInt(privileged.state.status | (floatStatus << 13)) | userWidth | isDirty;
    },
    write(value) {
      const bits = low32(value);
      const previousIsMachine = !spec.userMode || (bits & Status.mpp) === Status.mpp;
      privileged.state.status = (bits & ~(Status.mpp | Status.fs)) | (previousIsMachine ? Status.mpp : 0);
      if (hasFloatFile) hart.floatStatus = (bits & Status.fs) >> 13;
    },
  };
}

function misa({ isa, userMode }: MachineSpec): bigint {
  const letters = [isa.embedded ? "e" : "i", ...(userMode ? ["u"] : []), ...isa.extensions].filter(
    (name) => name.length === 1,
  );
  return letters.reduce(
    (bits, letter) => bits | (1n << BigInt(letter.charCodeAt(0) - 97)),
    BigInt(isa.xlen / 32) << BigInt(isa.xlen - 2),
  );
}

function trapRegisters(parts: CsrParts): Entries {
  const { spec, privileged } = parts;
  const plain = (name: "mtvec" | "mepc" | "mcause" | "mtval" | "mscratch", fixed = 0n): [number, CsrRegister] => [
    Csr[name],
    {
      read: () => privileged.state[name],
      write: (value) => void Object.assign(privileged.state, { [name]: value | fixed }),
    },
  ];
  return [
    [Csr.mstatus, statusRegister(parts)],
    [Csr.misa, { read: () => (spec.zeroMisa ? 0n : misa(spec)) }],
    [
      Csr.mie,
      {
        read: () => BigInt(privileged.state.mie),
        write: (value) => void Object.assign(privileged.state, { mie: low32(value) }),
      },
    ],
    [Csr.mip, { read: () => BigInt(privileged.pending) }],
    plain("mtvec", spec.vectoredOnly ? 1n : 0n),
    plain("mepc"),
    plain("mcause"),
    plain("mtval"),
    plain("mscratch"),
  ];
}

function pmpRegisters({ spec, hart, privileged }: CsrParts): Entries {
  const lanes = upTo(hart.xlen / 8);
  const config = (index: number): CsrRegister => ({
    read: () =>
      lanes.reduce(
        (bits, lane) => bits | (BigInt(privileged.state.pmp.configs[4 * index + lane] ?? 0) << BigInt(8 * lane)),
        0n,
      ),
    write(value) {
      privileged.state.pmp = lanes.reduce(
        (pmp, lane) => pmp.withConfig(4 * index + lane, low32(value >> BigInt(8 * lane)) & 0xff),
        privileged.state.pmp,
      );
    },
  });
  const address = (index: number): CsrRegister => ({
    read: () => privileged.state.pmp.readAddress(index),
    write(value) {
      privileged.state.pmp = privileged.state.pmp.withAddress(index, value);
    },
  });
  return [
    ...upTo(Math.ceil(spec.pmpEntries / 4)).map((index): Entries[number] => [Csr.pmpcfg0 + index, config(index)]),
    ...upTo(spec.pmpEntries).map((index): Entries[number] => [Csr.pmpaddr0 + index, address(index)]),
  ];
}

/** A CSR that has no place here reads as zero. */
export function buildCsrFile(parts: CsrParts): ReadonlyMap<number, CsrRegister> {
  const places = new Map([floatRegisters, counterRegisters, trapRegisters, pmpRegisters].flatMap((of) => of(parts)));
  return new Map(
    csrsOf(parts.spec).map(({ number, writable }) => {
      const { read, write } = places.get(number) ?? ZERO;
      const mask = write && writable(parts.spec);
      return [number, mask ? { read, write: (value: bigint) => write(value & mask) } : { read }];
    }),
  );
}

/** Whether the running code may make this access (privileged manual, section 2.1). */
export function mayAccessCsr({ hart, privileged, counters }: CsrParts, number: number, writing: boolean): boolean {
  if (privileged.state.privilege < privilegeOfCsr(number) || (writing && isReadOnlyCsr(number))) return false;
  if (isFloatCsr(number)) return hart.floatStatus !== 0;
  return privileged.inMachineMode || (counters.state.userEnable & (1 << (number & 31))) !== 0;
}

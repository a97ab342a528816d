// Where the twin keeps each CSR's value. src/isa/csrs.ts says which a core has, and which bits a write reaches.
import { Csr, csrsOf, Envcfg, isFloatCsr, isReadOnlyCsr, isUserCounter, privilegeOfCsr, Status } from "../isa/csrs.js";
import { hasSupervisorMode } from "../isa/supervisor.js";
import { upTo } from "../whole-numbers.js";
import type { Counter } from "./counters.js";
import { type CsrEntries, type CsrParts, type CsrRegister, low32, storedNumber, wide } from "./csr-register.js";
import { Privilege } from "./privileged.js";
import type { MachineSpec } from "./spec.js";
import { supervisorRegisters } from "./supervisor-csrs.js";

const ZERO: CsrRegister = { read: () => 0n };

function floatRegisters({ hart }: CsrParts): CsrEntries {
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

function counterRegisters(parts: CsrParts): CsrEntries {
  const { spec, counters, timer } = parts;
  const isProtected = spec.protectedTimer === "mcycle";
  const counter = (name: Counter): CsrRegister =>
    spec.counters === "zero"
      ? ZERO
      : {
          read: () => counters.read(name),
          write: (value) => (isProtected && name === "cycle" ? undefined : counters.write(name, value)),
        };
  return [
    ...[Csr.cycle, Csr.mcycle].flatMap((number) => wide(parts, number, counter("cycle"))),
    ...[Csr.instret, Csr.minstret].flatMap((number) => wide(parts, number, counter("instret"))),
    ...wide(parts, Csr.time, { read: () => timer.time }),
    [
      Csr.mcountinhibit,
      {
        read: () => BigInt(counters.state.inhibit),
        write: (value) => counters.setInhibit(low32(value) & (isProtected ? ~1 : ~0)),
      },
    ],
    [Csr.mcounteren, storedNumber(counters, "machineEnable")],
  ];
}

function statusRegister({ spec, hart, privileged }: CsrParts): CsrRegister {
  // UXL and SXL say that the lower modes are 64 bits wide too.
  const widths = hart.xlen === 64 ? (spec.userMode ? 2n << 32n : 0n) | (privileged.supervisor ? 2n << 34n : 0n) : 0n;
  const hasFloatFile = spec.isa.extensions.has("f");
  return {
    read() {
      const floatStatus = hasFloatFile ? hart.floatStatus : 0;
      const isDirty = floatStatus === 3 ? 1n << BigInt(hart.xlen - 1) : 0n;
      return BigInt(privileged.state.status | (floatStatus << 13)) | widths | isDirty;
    },
    write(value) {
      const bits = low32(value);
      const asked = (bits & Status.mpp) >> 11;
      const exists = asked === Privilege.machine || (asked === Privilege.supervisor && privileged.supervisor);
      privileged.state.status = (bits & ~(Status.mpp | Status.fs)) | ((exists ? asked : privileged.lowestMode) << 11);
      if (hasFloatFile) hart.floatStatus = (bits & Status.fs) >> 13;
    },
  };
}

function misa(spec: MachineSpec): bigint {
  const { isa, userMode } = spec;
  const modes = [...(userMode ? ["u"] : []), ...(hasSupervisorMode(spec) ? ["s"] : [])];
  const letters = [isa.embedded ? "e" : "i", ...modes, ...isa.extensions].filter((name) => name.length === 1);
  return letters.reduce(
    (bits, letter) => bits | (1n << BigInt(letter.charCodeAt(0) - 97)),
    BigInt(isa.xlen / 32) << BigInt(isa.xlen - 2),
  );
}

function trapRegisters(parts: CsrParts): CsrEntries {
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
    [Csr.mie, storedNumber(privileged, "mie")],
    [
      Csr.mip,
      {
        read: () => BigInt(privileged.pending),
        // The PLIC's line shows in SEIP, and must not be written back into software's own bit there.
        readForUpdate: () => BigInt(privileged.state.mip),
        write: (value) => privileged.writePending(low32(value)),
      },
    ],
    plain("mtvec", spec.vectoredOnly ? 1n : 0n),
    plain("mepc"),
    plain("mcause"),
    plain("mtval"),
    plain("mscratch"),
  ];
}

function pmpRegisters({ spec, hart, privileged }: CsrParts): CsrEntries {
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
    ...upTo(Math.ceil(spec.pmpEntries / 4)).map((index): CsrEntries[number] => [Csr.pmpcfg0 + index, config(index)]),
    ...upTo(spec.pmpEntries).map((index): CsrEntries[number] => [Csr.pmpaddr0 + index, address(index)]),
  ];
}

/** A CSR that has no place here reads as zero. */
export function buildCsrFile(parts: CsrParts): ReadonlyMap<number, CsrRegister> {
  const machine = new Map([floatRegisters, counterRegisters, trapRegisters, pmpRegisters].flatMap((of) => of(parts)));
  const places = new Map([...machine, ...supervisorRegisters(parts, machine)]);
  return new Map(
    csrsOf(parts.spec).map(({ number, writable }): CsrEntries[number] => {
      const { read, readForUpdate, write } = places.get(number) ?? ZERO;
      const mask = write && writable(parts.spec);
      return [number, mask ? { read, readForUpdate, write: (value) => write(value & mask) } : { read }];
    }),
  );
}

/** Whether the running code may make this access (privileged manual, section 2.1). */
export function mayAccessCsr({ hart, privileged, counters }: CsrParts, number: number, writing: boolean): boolean {
  const { privilege, status, menvcfg } = privileged.state;
  if (privilege < privilegeOfCsr(number) || (writing && isReadOnlyCsr(number))) return false;
  if (isFloatCsr(number)) return hart.floatStatus !== 0;
  if (privilege === Privilege.machine) return true;
  const { machineEnable, supervisorEnable } = counters.state;
  const needsBoth = privilege === Privilege.user && privileged.supervisor;
  const isEnabled = (counter: number): boolean =>
    ((needsBoth ? machineEnable & supervisorEnable : machineEnable) & (1 << (counter & 31))) !== 0;
  if (isUserCounter(number)) return isEnabled(number);
  if (number === Csr.stimecmp || number === Csr.stimecmph) return isEnabled(Csr.time) && (menvcfg & Envcfg.stce) !== 0n;
  return number !== Csr.satp || !(status & Status.tvm);
}

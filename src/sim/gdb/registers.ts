import { csrName, isFloatCsr } from "../../isa/csrs.js";
import { F_NAMES, type RegisterFile, X_NAMES } from "../../isa/registers.js";
import type { Machine } from "../machine.js";

export interface GdbRegister {
  readonly feature: "cpu" | "fpu" | "csr";
  readonly name: string;
  /** GDB's fixed numbering for RISC-V. */
  readonly number: number;
  readonly bits: number;
  readonly type: string;
  read(): bigint;
  write(value: bigint): void;
}

const [PC, FIRST_FLOAT, FIRST_CSR] = [32, 33, 65];
const POINTER_TYPES: Record<string, string> = { ra: "code_ptr", sp: "data_ptr", gp: "data_ptr", tp: "data_ptr" };

export function gdbRegisters(machine: Machine): GdbRegister[] {
  const { xlen, embedded, extensions } = machine.spec.isa;
  const inFile = (file: RegisterFile, index: number): Pick<GdbRegister, "read" | "write"> => ({
    read: () => machine.readRegister(file, index),
    write: (value) => machine.writeRegister(file, index, value),
  });
  const float = extensions.has("d") ? { bits: 64, type: "ieee_double" } : { bits: 32, type: "ieee_single" };
  return [
    ...X_NAMES.slice(0, embedded ? 16 : 32).map(
      (name, number): GdbRegister => ({
        feature: "cpu",
        name,
        number,
        bits: xlen,
        type: POINTER_TYPES[name] ?? "int",
        ...inFile("x", number),
      }),
    ),
    {
      feature: "cpu",
      name: "pc",
      number: PC,
      bits: xlen,
      type: "code_ptr",
      read: () => machine.pc,
      write(value) {
        machine.pc = value;
      },
    },
    ...(extensions.has("f") ? F_NAMES : []).map(
      (name, index): GdbRegister => ({
        feature: "fpu",
        name,
        number: FIRST_FLOAT + index,
        ...float,
        ...inFile("f", index),
      }),
    ),
    // The event counters count nothing, and would only fill GDB's list.
    ...machine.csrNumbers
      .filter((csr) => !csrName(csr).startsWith("mhpm"))
      .map(
        (csr): GdbRegister => ({
          feature: isFloatCsr(csr) && extensions.has("f") ? "fpu" : "csr",
          name: csrName(csr),
          number: FIRST_CSR + csr,
          bits: xlen,
          type: "int",
          read: () => machine.readCsr(csr) ?? 0n,
          write: (value) => machine.writeCsr(csr, value),
        }),
      ),
  ];
}

export function targetDescription(registers: readonly GdbRegister[], xlen: number): string {
  const features = [...new Set(registers.map(({ feature }) => feature))].map((feature) => {
    const entries = registers
      .filter((register) => register.feature === feature)
      .map(
        ({ name, number, bits, type }) => `<reg name="${name}" regnum="${number}" bitsize="${bits}" type="${type}"/>`,
      );
    return `<feature name="org.gnu.gdb.riscv.${feature}">${entries.join("")}</feature>`;
  });
  return `<?xml version="1.0"?><target version="1.0"><architecture>riscv:rv${xlen}</architecture><osabi>none</osabi>${features.join("")}</target>`;
}

export function encodeRegister(register: GdbRegister): string {
  return Buffer.from(BigUint64Array.of(register.read()).buffer, 0, register.bits / 8).toString("hex");
}

export function decodeRegister(hex: string): bigint {
  return Buffer.from(hex.padEnd(16, "0"), "hex").readBigUInt64LE();
}

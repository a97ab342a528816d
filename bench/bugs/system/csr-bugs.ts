// The six CSR instructions, the CSRs' fields, and hazards around those instructions.
import { Csr, isReadOnlyCsr, Status } from "../../../src/isa/csrs.js";
import { traitsOf } from "../../../src/isa/effects.js";
import type { Decoded } from "../../../src/isa/instruction.js";
import { type Bug, wide } from "../bug.js";
import { stepSeeing } from "../pipeline.js";
import { type FaultyCore, type Finished, following, type Instruction } from "./faulty-core.js";
import {
  afterRead,
  afterWrite,
  csrOf,
  csrWrittenBy,
  executes,
  faulty,
  ideaFrom,
  isDivide,
  keeps,
  onPlainCore,
  reads,
  rejects,
  valueToWrite,
  withState,
} from "./system-bug.js";

interface CsrAccess extends Decoded {
  readonly old: bigint;
  readonly operand: bigint;
}

/** Spoils what these instructions leave, when they do not trap. */
const afterAccess = (names: string, what: string, spoil: (core: FaultyCore, access: CsrAccess) => unknown): Bug =>
  executes(`${names.replaceAll(" ", ", ")}: ${what}`, (core, { decoded, kind, name = "" }) => {
    if (!decoded || kind !== "csr" || !names.split(" ").includes(name)) return false;
    const operand = name.endsWith("i") ? BigInt(decoded.rs1) : core.x(decoded.rs1);
    const access = { ...decoded, old: core.csr(decoded.imm), operand };
    const outcome = core.step();
    if (outcome.retired) spoil(core, access);
    return outcome;
  });

const dropsWrite = (names: string, what: string, when: (access: CsrAccess) => boolean): Bug =>
  afterAccess(names, what, (core, access) => when(access) && core.setCsr(access.imm, access.old));

/** Only reads, as `csrrs` with x0. */
const readOnly = ({ bits }: Decoded): number => (bits & ~(0xff << 12)) | (2 << 12);

const ignoresWrite = (name: string, when: (decoded: Decoded, core: FaultyCore) => boolean): Bug =>
  executes(name, (core, next) => {
    const [number, decoded] = [csrWrittenBy(next), next.decoded as Decoded];
    return number !== undefined && isReadOnlyCsr(number) && when(decoded, core) && core.stepAs(readOnly(decoded));
  });

const hasMissing = (name: string, when: (number: number, next: Instruction) => boolean): Bug =>
  executes(name, (core, next) => {
    const number = csrOf(next);
    if (number === undefined || core.machine.readCsr(number) !== undefined || !when(number, next)) return false;
    core.setX((next.decoded as Decoded).rd, 0n);
    return core.skip();
  });

/** Bits that no correct core can hold read back as they were written, until the next trap or return. */
const holds = (name: string, number: number, bits: (wanted: bigint) => bigint): Bug =>
  withState(name, () => {
    let [extra, pending] = [0n, 0n];
    const read = afterRead([number], (right) => right | extra);
    return {
      ...afterWrite([number], (_, { wanted }) => {
        pending = bits(wanted);
      }),
      after(core, finished) {
        read.after(core, finished);
        if (finished.trap || finished.name === "mret") pending = 0n;
        extra = pending;
      },
    };
  });

const refusesReading = (name: string): Bug =>
  rejects(`${name} with zero counts as a write to a read-only CSR`, ({ base, rs1, imm }) => {
    return base.name === name && rs1 === 0 && isReadOnlyCsr(imm);
  });

const field = (bits: number): bigint => BigInt(bits);
const letter = (name: string): bigint => 1n << BigInt(name.charCodeAt(0) - 97);

export const CSRS: Bug[] = [
  afterAccess("csrrw", "returns the new value", (core, { rd, imm }) => core.setX(rd, core.csr(imm))),
  afterAccess("csrrsi csrrci", "return the new value", (core, { rd, rs1, imm }) => rs1 && core.setX(rd, core.csr(imm))),
  ideaFrom(
    "Ibex",
    afterAccess(
      "csrrc",
      "toggles the bits",
      (core, { rs1, imm, old, operand }) => rs1 && core.setCsr(imm, old ^ operand),
    ),
  ),
  afterAccess(
    "csrrsi",
    "toggles the bits",
    (core, { rs1, imm, old, operand }) => rs1 && core.setCsr(imm, old ^ operand),
  ),
  afterAccess(
    "csrrci",
    "clears the bits above its immediate too",
    (core, { rs1, imm }) => rs1 && core.setCsr(imm, core.csr(imm) & 31n),
  ),
  afterAccess(
    "csrrwi",
    "immediate sign-extended",
    (core, { imm, operand }) => operand > 15n && core.setCsr(imm, operand - 32n),
  ),
  afterAccess(
    "csrrsi",
    "takes the register that its immediate names",
    (core, { rs1, imm, old }) => rs1 && core.setCsr(imm, old | core.x(rs1)),
  ),
  afterAccess(
    "csrrw",
    "with rd = rs1, writes the old value back",
    (core, { rd, rs1, imm, old }) => rd > 0 && rd === rs1 && core.setCsr(imm, old),
  ),
  dropsWrite("csrrw", "does not write from x0", ({ rs1 }) => rs1 === 0),
  dropsWrite("csrrwi", "does not write an immediate of 0", ({ rs1 }) => rs1 === 0),
  dropsWrite("csrrc csrrci", "do not write when rd is x0", ({ rd, rs1 }) => rd === 0 && rs1 !== 0),
  ...["csrrs", "csrrc", "csrrsi", "csrrci"].map(refusesReading),
  ideaFrom(
    "CV32E40P",
    ignoresWrite("a write to a read-only CSR is ignored", () => true),
  ),
  ignoresWrite("a write to mhartid is ignored", ({ imm }) => imm === Csr.mhartid),
  ignoresWrite(
    "csrrs of a register that holds 0 does not count as a write",
    ({ base, rs1 }, core) => base.name === "csrrs" && core.x(rs1) === 0n,
  ),
  ignoresWrite("csrrw from x0 does not count as a write", ({ base, rs1 }) => base.name === "csrrw" && rs1 === 0),
  ignoresWrite("csrrci does not count as a write", ({ base }) => base.name === "csrrci"),
  ideaFrom(
    "VexRiscv",
    hasMissing("a missing CSR reads as 0", () => true),
  ),
  hasMissing("supervisor CSRs read as 0 without supervisor mode", (number) => number >> 8 === 1),
  hasMissing("debug CSRs can be read outside debug mode", (number) => number >> 4 === 0x7b),
  hasMissing("fcsr reads as 0 without F", (number) => number === Csr.fcsr),
  hasMissing("a missing CSR does not trap when rd is x0", (_, { decoded }) => decoded?.rd === 0),
  wide(hasMissing("the counters' upper halves exist", (number) => number === Csr.cycleh || number === Csr.mcycleh)),
  keeps("mscratch loses its top bit", Csr.mscratch, ({ wanted }) => wanted & 0x7fffffffn),
  keeps("mscratch loses its low two bits", Csr.mscratch, ({ wanted }) => wanted & ~3n),
  wide(keeps("mscratch has 32 bits", Csr.mscratch, ({ wanted }) => BigInt.asIntN(32, wanted))),
  keeps("a write to mepc loses bit 1, though the core has C", Csr.mepc, ({ wanted }) => wanted & ~3n),
  keeps("mcause cannot be written", Csr.mcause, ({ old }) => old),
  keeps("a write to mcause loses the interrupt bit", Csr.mcause, ({ wanted }) => wanted & 0x7fffffffn),
  keeps(
    "mstatus.MPIE cannot be written",
    Csr.mstatus,
    ({ old, wanted }) => (wanted & ~field(Status.mpie)) | (old & field(Status.mpie)),
  ),
  faulty(
    "a write to mtval reaches mscratch too",
    afterWrite([Csr.mtval], (core, { wanted }) => core.setCsr(Csr.mscratch, wanted)),
  ),
  ideaFrom(
    "CV32E40P",
    holds("mepc keeps bit 0", Csr.mepc, (wanted) => wanted & 1n),
  ),
  onPlainCore(holds("mepc keeps bit 1 without C", Csr.mepc, (wanted) => wanted & 2n)),
  holds("mtvec keeps a reserved mode", Csr.mtvec, (wanted) => wanted & 2n),
  ideaFrom(
    "CORE-V Wally",
    holds("mstatus.MPP keeps a mode that the core lacks", Csr.mstatus, (wanted) =>
      (wanted & field(Status.mpp)) === 0x800n ? 0x800n : 0n,
    ),
  ),
  holds("mstatus keeps SIE and SPP without supervisor mode", Csr.mstatus, (wanted) => wanted & 0x102n),
  holds("mie keeps the supervisor's bits", Csr.mie, (wanted) => wanted & 0x222n),
  holds("mip.MTIP can be set by a write", Csr.mip, (wanted) => wanted & 0x80n),
  onPlainCore(reads("mstatus.MPP reads 0 without user mode", [Csr.mstatus], (right) => right & ~field(Status.mpp))),
  reads("misa leaves out M", [Csr.misa], (right) => right & ~letter("m")),
  reads("misa gives the wrong width", [Csr.misa], (right) => right ^ (3n << 30n)),
  wide(reads("mstatus.SD stays 0", [Csr.mstatus], (right) => BigInt.asUintN(63, right))),
  wide(
    executes("float instructions run while mstatus.FS is off", (core, { decoded }) => {
      if (!decoded || !traitsOf(decoded.base).float || core.hasStatus(Status.fs)) return false;
      core.setStatus(Status.fs, -1n);
      const outcome = core.step();
      core.setStatus(Status.fs, 0n);
      return outcome;
    }),
  ),
  wide(
    executes("a float load does not make mstatus.FS dirty", (core, { name }) => {
      if (name !== "fld" && name !== "flw") return false;
      const [status, outcome] = [core.csr(Csr.mstatus), core.step()];
      core.setStatus(Status.fs, status);
      return outcome;
    }),
  ),
];

type Test = (instruction: Instruction) => boolean;
const isCsr: Test = ({ kind }) => kind === "csr";
const ofKind =
  (wanted: Instruction["kind"]): Test =>
  ({ kind }) =>
    kind === wanted;

/** The reader gets the register's previous value. */
const staleRegister = (name: string, writer: Test, reader: Test, port: "rs1" | "rs2", distance = 1): Bug =>
  executes(name, (core, next) => {
    const { decoded } = next;
    if (!decoded || !reader(next)) return false;
    if (!traitsOf(decoded.base).sources.some(({ operand, file }) => operand === port && file === "x")) return false;
    const latest = core.before.findIndex(({ write }) => write?.file === "x" && write.index === decoded[port]);
    const earlier = core.before[latest] as Finished;
    return (
      latest === distance - 1 && writer(earlier) && stepSeeing(core.machine, "x", decoded[port], earlier.overwritten)
    );
  });

/** `see` runs the instruction that comes `distance` after a write to a CSR, knowing what the CSR held before. */
const staleCsr = (
  name: string,
  distance: number,
  see: (core: FaultyCore, number: number, old: bigint) => ReturnType<FaultyCore["step"]> | false,
): Bug =>
  withState(name, () => {
    const olds = new Map<Instruction["pc"], bigint>();
    return {
      execute(core) {
        const writer = core.before[distance - 1];
        const number = writer?.retired ? csrWrittenBy(writer) : undefined;
        const old = number === undefined ? undefined : olds.get((writer as Finished).pc);
        const writing = csrWrittenBy(core.next);
        if (writing !== undefined) olds.set(core.next.pc, core.csr(writing));
        return (old !== undefined && see(core, number as number, old)) || undefined;
      },
    };
  });

const readsOld: Parameters<typeof staleCsr>[2] = (core, number, old) => {
  if (csrOf(core.next) !== number) return false;
  const outcome = core.step();
  if (outcome.write) core.setX(outcome.write.index, old);
  return outcome;
};

export const CSR_HAZARDS: Bug[] = [
  staleRegister("a CSR instruction's source is stale 1 after arithmetic", ofKind("compute"), isCsr, "rs1"),
  staleRegister("a CSR instruction's source is stale 1 after a load", ofKind("load"), isCsr, "rs1"),
  staleRegister("a CSR instruction's source is stale 2 after a load", ofKind("load"), isCsr, "rs1", 2),
  staleRegister("a CSR instruction's source is stale 1 after a divide", isDivide, isCsr, "rs1"),
  staleRegister("a CSR instruction's source is stale 1 after another", isCsr, isCsr, "rs1"),
  staleRegister("a CSR's value is not forwarded to rs2 of arithmetic", isCsr, ofKind("compute"), "rs2"),
  staleRegister("a CSR's value is not forwarded to a branch", isCsr, ofKind("branch"), "rs1"),
  staleRegister("a CSR's value is not forwarded to a store's data", isCsr, ofKind("store"), "rs2"),
  staleRegister("a CSR's value is not forwarded to a load's address", isCsr, ofKind("load"), "rs1"),
  staleRegister("a CSR's value is not forwarded to jalr", isCsr, ofKind("indirect-jump"), "rs1"),
  staleCsr("a CSR reads its old value 1 after a write", 1, readsOld),
  staleCsr("a CSR reads its old value 2 after a write", 2, readsOld),
  staleCsr("setting or clearing bits just after a write starts from the old value", 1, (core, number, old) => {
    if (csrWrittenBy(core.next) !== number) return false;
    const [value, outcome] = [valueToWrite(core, old), core.step()];
    if (outcome.retired) core.setCsr(number, value);
    return outcome;
  }),
  staleCsr(
    "mret just after a write to mepc takes the old address",
    1,
    (core, number, old) =>
      number === Csr.mepc && core.next.name === "mret" && !core.inUserMode && core.stepWithCsr(number, old),
  ),
  staleCsr("mret just after a write to mstatus takes the old MPIE", 1, (core, number, old) => {
    if (number !== Csr.mstatus || core.next.name !== "mret") return false;
    core.setStatus(Status.mpie, old);
    return core.step();
  }),
  staleCsr(
    "a trap just after a write to mtvec takes the old vector",
    1,
    (core, number, old) => number === Csr.mtvec && core.next.kind !== "csr" && core.stepWithCsr(number, old),
  ),
  wide(
    staleCsr(
      "a float instruction just after a write to frm takes the old mode",
      1,
      (core, number, old) => number === Csr.frm && core.next.kind !== "csr" && core.stepWithCsr(number, old),
    ),
  ),
  faulty("a CSR write behind a taken branch takes effect", {
    after(core, finished) {
      const shadow = following(finished);
      if (finished.kind !== "branch" || !finished.retired || core.machine.pc === shadow) return;
      if (csrWrittenBy(core.instructionAt(shadow)) !== undefined) core.leak(shadow, finished.privilege);
    },
  }),
  executes("csrrw held up by a divide runs twice", (core, { name, pc, privilege }) => {
    if (name !== "csrrw" || !isDivide(core.before[0])) return false;
    core.leak(pc, privilege);
    return core.step();
  }),
];

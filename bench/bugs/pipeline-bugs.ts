import type { CostClass } from "../../src/isa/costs.js";
import { traitsOf } from "../../src/isa/effects.js";
import { type Bug, inPipeline, wide } from "./bug.js";
import { type Hazard, peek, type Retired, stepAs, stepSeeing, withMemory } from "./pipeline.js";

interface Path {
  readonly port: "rs1" | "rs2" | "rs3";
  readonly distance: number;
  readonly from?: CostClass;
  readonly to?: CostClass;
}

const writes = (earlier: Retired | undefined, file: string, index: number): earlier is Retired =>
  earlier?.commit.write?.file === file && earlier.commit.write.index === index;

/** One forwarding path is missing, so the operand is the register's previous value. */
function stale({ port, distance, from, to }: Path): Bug {
  const name = `${port} of ${to ?? "any"} is stale ${distance} after ${from ?? "any"}`;
  return inPipeline(name, ({ machine, next, before }) => {
    const file = traitsOf(next.base).sources.find(({ operand }) => operand === port)?.file;
    if (!file || (to && next.base.cost !== to)) return undefined;
    const latest = before.findIndex((earlier) => writes(earlier, file, next[port]));
    const writer = before[latest];
    if (!writer || latest !== distance - 1 || (from && writer.decoded.base.cost !== from)) return undefined;
    return stepSeeing(machine, file, next[port], writer.overwritten);
  });
}

const olderWins =
  (port: "rs1" | "rs2"): Hazard =>
  ({ machine, next, before: [newer, older] }) => {
    const reads = traitsOf(next.base).sources.some(({ operand, file }) => operand === port && file === "x");
    const isRace = reads && writes(newer, "x", next[port]) && writes(older, "x", next[port]);
    return isRace ? stepSeeing(machine, "x", next[port], newer.overwritten) : undefined;
  };

/** A register stands in for x0, which the simulator will not let hold anything. */
const forwardsZero: Hazard = ({ machine, next, before: [last] }) => {
  const discarded = last?.decoded.base.name === "addi" && last.decoded.rd === 0 ? last.decoded : undefined;
  if (!discarded || next.length !== 4 || next.rs1 !== 0 || !traitsOf(next.base).sources.length) return undefined;
  const standIn = [28, 29, 30].find((index) => index !== next.rd && index !== next.rs2) as number;
  const actual = machine.readRegister("x", standIn);
  machine.writeRegister("x", standIn, machine.readRegister("x", discarded.rs1) + BigInt(discarded.imm));
  const commit = stepAs(machine, next.bits | (standIn << 15));
  machine.writeRegister("x", standIn, actual);
  return commit;
};

/** An instruction of this class, just after a taken branch, takes effect. */
const notFlushed =
  (cost: CostClass): Hazard =>
  ({ machine, next }) => {
    if (next.base.cost !== "branch") return undefined;
    const following = machine.pc + BigInt(next.length);
    const commit = machine.step();
    const target = machine.pc;
    if (target === following || peek(machine, following)?.base.cost !== cost) return commit;
    machine.pc = following;
    const shadow = machine.step();
    machine.pc = target;
    return shadow.stop ? shadow : commit;
  };

/** A slow unit writes back after the next instruction has written the same register. */
const lateWriteBack =
  (cost: CostClass): Hazard =>
  ({ machine, next, before: [last] }) => {
    const write = last?.decoded.base.cost === cost ? last.commit.write : undefined;
    const { destination, sources } = traitsOf(next.base);
    if (!write || destination?.file !== write.file || next.rd !== write.index) return undefined;
    if (sources.some(({ operand }) => next[operand] === write.index)) return undefined;
    const commit = machine.step();
    machine.writeRegister(write.file, write.index, write.value);
    return commit;
  };

/** A unit that is used twice in a row still shows "done", with its last result. */
const notRestarted =
  (cost: CostClass): Hazard =>
  ({ machine, next, before: [last] }) => {
    if (next.base.cost !== cost || last?.decoded.base.cost !== cost || !last.commit.write) return undefined;
    const commit = machine.step();
    if (commit.write) machine.writeRegister(commit.write.file, commit.write.index, last.commit.write.value);
    return commit;
  };

/** Write-back is not switched off, so the register that bits 11 to 7 name gets the ALU's output. */
const writesBack =
  (cost: CostClass): Hazard =>
  ({ machine, next }) => {
    if (next.base.cost !== cost || next.length !== 4) return undefined;
    const commit = machine.step();
    machine.writeRegister("x", (next.bits >> 7) & 31, commit.store?.address ?? 0n);
    return commit;
  };

const stuckCell =
  (file: "x" | "f", index: number, position: bigint): Hazard =>
  ({ machine }) => {
    machine.writeRegister(file, index, machine.readRegister(file, index) & ~(1n << position));
    return undefined;
  };

const losesUpperHalf: Hazard = ({ machine, next, before: [last] }) => {
  const jumped = last && last.commit.pc + BigInt(last.decoded.length) !== machine.pc;
  return jumped && next.length === 4 && machine.pc % 32n === 30n ? stepAs(machine, next.bits & 0xffff) : undefined;
};

/** The store is still in its buffer, and the load is not checked against it. */
function overtakesStore(): Hazard {
  let old: Uint8Array | undefined;
  return ({ machine, next, before: [last] }) => {
    const address = Number(BigInt.asUintN(32, machine.readRegister("x", next.rs1) + BigInt(next.imm)));
    const { bytes = 0, cost } = next.base;
    if (cost === "store") old = machine.isMemory(address, bytes) ? machine.readMemory(address, bytes) : undefined;
    if (cost !== "load" || !old || last?.commit.store?.address !== BigInt(address)) return undefined;
    return withMemory(machine, BigInt(address), old, () => machine.step());
  };
}

export const PIPELINE: Bug[] = [
  ...[1, 2, 3].flatMap((distance) => [
    stale({ port: "rs1", distance }),
    stale({ port: "rs2", distance }),
    stale({ port: "rs2", distance, to: "store" }),
    stale({ port: "rs1", distance, to: "branch" }),
  ]),
  stale({ port: "rs1", distance: 1, from: "load" }),
  stale({ port: "rs2", distance: 1, from: "load" }),
  stale({ port: "rs2", distance: 1, from: "load", to: "store" }),
  stale({ port: "rs1", distance: 1, from: "load", to: "load" }),
  stale({ port: "rs1", distance: 1, from: "load", to: "jump" }),
  stale({ port: "rs2", distance: 2, from: "load", to: "branch" }),
  stale({ port: "rs2", distance: 1, from: "load", to: "divide" }),
  stale({ port: "rs1", distance: 1, from: "jump" }),
  stale({ port: "rs1", distance: 2, from: "multiply" }),
  stale({ port: "rs2", distance: 1, from: "multiply_high", to: "store" }),
  stale({ port: "rs1", distance: 1, from: "divide", to: "branch" }),
  stale({ port: "rs2", distance: 1, from: "multiply", to: "multiply" }),
  stale({ port: "rs1", distance: 1, from: "multiply", to: "divide" }),
  stale({ port: "rs1", distance: 1, from: "multiply", to: "load" }),
  wide(stale({ port: "rs3", distance: 1 })),
  wide(stale({ port: "rs2", distance: 1, from: "float_divide", to: "store" })),
  wide(stale({ port: "rs1", distance: 1, from: "atomic" })),
  inPipeline("the older of two writes is forwarded to rs1", olderWins("rs1")),
  inPipeline("the older of two writes is forwarded to rs2", olderWins("rs2")),
  inPipeline("a write to x0 is forwarded", forwardsZero),
  ...(["store", "load", "divide"] as const).map((cost) =>
    inPipeline(`a ${cost} after a taken branch is not flushed`, notFlushed(cost)),
  ),
  ...(["load", "divide"] as const).map((cost) =>
    inPipeline(`a ${cost} writes back after a later write`, lateWriteBack(cost)),
  ),
  ...(["multiply", "divide"] as const).map((cost) =>
    inPipeline(`a second ${cost} gives the first one's result`, notRestarted(cost)),
  ),
  ...(["store", "branch"] as const).map((cost) => inPipeline(`a ${cost} writes a register`, writesBack(cost))),
  inPipeline("bit 13 of x27 is stuck at 0", stuckCell("x", 27, 13n)),
  inPipeline("bit 30 of x4 is stuck at 0", stuckCell("x", 4, 30n)),
  wide(inPipeline("bit 9 of f22 is stuck at 0", stuckCell("f", 22, 9n))),
  inPipeline("a jump to an instruction that crosses a cache line loses its upper half", losesUpperHalf),
  inPipeline("a load just after a store to the same address gets the old value", overtakesStore()),
];

// A stretch is a bounded number of turns of an innermost loop. Where an address moves by a bounded step in each turn,
// one check before the stretch covers all its accesses, and the budget needs only to be counted down.
import { traitsOf } from "../../isa/effects.js";
import { findOverwritten, isQuiet, type LoopPlan, registersOf } from "./analysis.js";
import { between, either, haveSameFactors, type Linear, ofRegister, plus, resultOf } from "./linear.js";
import type { Node } from "./structure.js";

/** The bytes that some accesses may touch in a stretch. */
export interface Sweep {
  /** Here `high` is past the last byte. It covers the constant part of every step. */
  readonly bytes: Linear;
  /** The rest of each turn's step, from registers that the loop leaves alone. */
  readonly stride: Linear["factors"];
  /** Past the sum of the registers in `bytes`, a place that the first turn is likely to touch. */
  readonly anchor: number;
  readonly isStore: boolean;
}

export interface Stretch {
  readonly turns: number;
  /** The fewest instructions that a whole turn takes. */
  readonly shortestTurn: number;
  readonly sweeps: readonly Sweep[];
  /** For each access that a sweep covers, its index. */
  readonly covered: ReadonlyMap<Node, number>;
  /** On RV64: the running values that stay sign-extended words, if they start so. */
  readonly words: number;
  /** For each node of the loop: see `findOverwritten`. */
  readonly overwritten: ReadonlyMap<Node, number>;
}

export interface StretchContext {
  readonly xlen: number;
  readonly trapsMisaligned: boolean;
  widestSweep(isStore: boolean): number;
}

/** The loop is emitted twice, so its size is limited. */
const MOST_NODES = 400;
const [FEWEST_TURNS, MOST_TURNS, WANTED_INSTRUCTIONS] = [16, 128, 2048];
/** Two sweeps from the same registers become one if no more than this lies between them. */
const NEAR_BYTES = 4096;

type Values = readonly (Linear | undefined)[];

const BITWISE = /^(and|or|xor)i?$/;
const GIVES_WORD = /^(lw|(add|sll|srl|sra|ror)i?w|(sub|mul|rol)w|(div|rem)u?w)$/;

/** Carries a state through one turn. Returns what it is on the way back to the header. */
function throughTurn<T>(
  body: readonly Node[],
  start: T,
  step: (node: Node, state: T) => T,
  meet: (a: T, b: T) => T,
): T {
  const header = body[0] as Node;
  const arriving = new Map<Node, T>();
  for (const node of body) {
    const state = step(node, node === header ? start : (arriving.get(node) as T));
    for (const next of node.next) arriving.set(next, arriving.has(next) ? meet(arriving.get(next) as T, state) : state);
  }
  return arriving.get(header) as T;
}

function findWords(body: readonly Node[], carried: number): number {
  let isWorthwhile = false;
  const step = (node: Node, words: number): number => {
    const { reads, writes } = registersOf(node);
    const { base, imm, rs1 } = node.step.decoded ?? {};
    const name = base?.name ?? "";
    const isCopy = (name === "addi" && imm === 0) || (name === "add" && rs1 === 0);
    const keepsWords = (BITWISE.test(name) || isCopy) && (reads.x & ~words) === 0;
    isWorthwhile ||= keepsWords && !isCopy;
    return keepsWords || GIVES_WORD.test(name) ? words | writes.x : words & ~writes.x;
  };
  for (let words = carried; ; ) {
    isWorthwhile = false;
    const kept = words & throughTurn(body, words, step, (a, b) => a & b);
    if (kept === words) return isWorthwhile ? words : 0;
    words = kept;
  }
}

/** Each access's address, and each register's value after a turn. */
function traceValues(body: readonly Node[], xlen: number): { addresses: Map<Node, Linear>; after: Values } {
  const addresses = new Map<Node, Linear>();
  const step = (node: Node, values: Values): Values => {
    const { decoded, pc } = node.step;
    if (!decoded) return values;
    const { access, destination } = traitsOf(decoded.base);
    const address = access && !access.atomic && plus(values[decoded.rs1], between(decoded.imm));
    if (address) addresses.set(node, { ...address, high: address.high + access.bytes });
    if (destination?.file !== "x" || decoded.rd === 0) return values;
    return values.with(decoded.rd, resultOf(decoded, pc, [values[decoded.rs1], values[decoded.rs2]], xlen));
  };
  const start = Array.from({ length: 32 }, (_, register) => ofRegister(register));
  const after = throughTurn<Values>(body, start, step, (a, b) => a.map((value, index) => either(value, b[index])));
  return { addresses, after };
}

/** How far an address moves in one turn, unless that depends on a register that the loop writes. */
function stepOf({ factors }: Linear, after: Values, written: number): Linear | undefined {
  let step: Linear | undefined = between(0);
  for (const [register, factor] of factors) {
    const change = plus(after[register], ofRegister(register), -1);
    if (!change || [...change.factors.keys()].some((other) => written & (1 << other))) return undefined;
    step = plus(step, change, factor);
  }
  return step;
}

/** Returns its index. */
function addSweep(sweeps: Sweep[], sweep: Sweep): number {
  const { bytes, isStore } = sweep;
  const index = sweeps.findIndex(
    (other) =>
      other.isStore === isStore &&
      haveSameFactors(other.bytes, bytes) &&
      Math.max(other.bytes.low - bytes.high, bytes.low - other.bytes.high) <= NEAR_BYTES,
  );
  if (index < 0) return sweeps.push(sweep) - 1;
  sweeps[index] = { ...sweep, bytes: either(bytes, sweeps[index]?.bytes) as Linear };
  return index;
}

/** A loop of a few turns would not repay the checks before it. */
function oftenLeaves({ step: { timesTaken }, next }: Node, header: Node): boolean {
  if (timesTaken === undefined) return false;
  // A branch that has run fewer than eight times seems not to have been taken, so "never" tells nothing.
  const times = [timesTaken === 0 ? 0 : 8 - timesTaken, timesTaken];
  return next.some((to, side) => to.loop !== header && (times[side] as number) >= 3);
}

/** `body` is the nodes of an innermost loop without calls, in order. Undefined where nothing would be gained. */
export function planStretch(body: readonly Node[], loop: LoopPlan, context: StretchContext): Stretch | undefined {
  const header = body[0] as Node;
  const isSimple = ({ step }: Node): boolean => ["plain", "branch", "jump"].includes(step.kind);
  if (body.length > MOST_NODES || !body.every(isSimple) || body.some((node) => oftenLeaves(node, header)))
    return undefined;
  const shortestTurn = throughTurn(body, 0, ({ step }, count) => count + (step.isUnfinished ? 0 : 1), Math.min);
  const turns = Math.max(FEWEST_TURNS, Math.min(MOST_TURNS, Math.ceil(WANTED_INSTRUCTIONS / shortestTurn)));

  const { addresses, after } = traceValues(body, context.xlen);
  const [sweeps, covered] = [[] as Sweep[], new Map<Node, number>()];
  for (const [node, address] of addresses) {
    const isStore = node.step.decoded !== undefined && traitsOf(node.step.decoded.base).stores;
    const step = stepOf(address, after, loop.written);
    const bytes = step && plus(address, between(Math.min(0, step.low), Math.max(0, step.high)), turns - 1);
    if (!bytes || bytes.high - bytes.low > context.widestSweep(isStore)) continue;
    covered.set(node, addSweep(sweeps, { bytes, stride: step.factors, anchor: address.low, isStore }));
  }
  const staysInside = (node: Node): boolean =>
    isQuiet(node) || (covered.has(node) && !context.trapsMisaligned && isQuiet(node, true));
  const overwritten = findOverwritten(body, staysInside);
  const words = context.xlen === 64 ? findWords(body, loop.cached.x & loop.written) : 0;
  const gains = covered.size > 0 || words !== 0 || overwritten.get(header) !== 0;
  return gains ? { turns, shortestTurn, sweeps, covered, words, overwritten } : undefined;
}

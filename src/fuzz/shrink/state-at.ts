// Turns the state part-way through a program into set-up, so that the instructions that led to it can go.
import { Csr } from "../../isa/csrs.js";
import { destinationOf, type Line, type Op, registerIn } from "../code/lines.js";
import { addressIn, type Linked } from "../image/link.js";
import type { FuzzProgram, Place, Setting, Value } from "../program.js";
import type { Executed } from "../reference.js";
import type { Tester } from "../tester.js";

/** What an address was made from: the data, a label, or the pc. */
type Origin = Value["from"] | "pc";

/** Pointers lie this far outside what they reach, at most. */
const REACH = 2100;

const keyOf = ({ kind, index }: Place): string => kind + index;

/** Follows addresses through registers, memory and mscratch, since a number alone does not say that it is one. */
function tracker(program: FuzzProgram, wordBytes: number) {
  const origins = new Map<string, Origin>(program.state.map((setting) => [keyOf(setting), setting.value.from]));
  const scratchCsr = program.traps?.lower ? Csr.sscratch : Csr.mscratch;
  const held = (register: number): Origin => origins.get(`register${register}`);
  const after = ({ op, offset }: Executed): boolean => {
    const { family, traits } = op.form;
    const [word, scratch] = [`memory${offset - (offset % wordBytes)}`, `csr${scratchCsr}`];
    const given = traits.sources.map((source) => held(registerIn(op, source))).find((each) => each !== undefined);
    let origin = given;
    if (traits.readsPc || family === "indirect jump") origin = "pc";
    else if (op.to !== undefined) origin = op.to;
    else if (traits.access) origin = origins.get(word);
    else if (family === "csr") origin = origins.get(scratch);
    if (traits.stores) origins.set(word, held(op.rs2));
    if (family === "csr" && op.imm === scratchCsr && traits.csrOperation === "write") origins.set(scratch, given);
    if (destinationOf(op) !== 0) origins.set(`register${destinationOf(op)}`, origin);
    return true;
  };
  return { origins, after };
}

/**
 * The same lines, starting from the state just before the first instruction for which `isThere` is true.
 * It may have more labels, for the addresses in that state.
 */
export function stateAt(tester: Tester, linked: Linked, isThere: (op: Op) => boolean): FuzzProgram | undefined {
  const { program, body } = linked;
  const { reference, frame, target } = tester;
  const { origins, after } = tracker(program, target.isa.xlen / 8);
  let isReached = false;
  const before = (index: number): boolean => {
    isReached = isThere(program.lines[index] as Op);
    return !isReached;
  };
  if (!reference.runPart(linked, { before, after }) || !isReached) return undefined;

  let nextLabel = [...body.labels.keys()].reduce((most, label) => Math.max(most, label), 0) + 1;
  const added = new Map<number, Line[]>();
  const currentValue = (setting: Setting): Value => {
    const [number, origin] = [reference.read(setting), origins.get(keyOf(setting))];
    if (origin === undefined) return { number };
    if (origin !== "pc") {
      const distance = number - addressIn(frame, body, { from: origin, number: 0n });
      const isNear = distance > -REACH && distance < REACH + (origin === "data" ? frame.data.size : 0);
      return isNear ? { from: origin, number: distance } : { number };
    }
    const index = body.addresses.findLastIndex((address) => address <= number);
    if (index < 0 || number > body.end) return { number };
    added.set(index, [...(added.get(index) ?? []), { label: nextLabel }]);
    return { from: nextLabel++, number: number - BigInt(body.addresses[index] as number) };
  };
  const state = program.state.map((setting) => ({ ...setting, value: currentValue(setting) }));
  return { ...program, state, lines: program.lines.flatMap((line, index) => [...(added.get(index) ?? []), line]) };
}

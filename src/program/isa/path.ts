// Shows which way a branch or a jump went. Every instruction that it might run or land on adds to a marker.
import { hex } from "../../hex.js";
import { type RegisterRef, registerNameOf } from "../../isa/registers.js";
import type { Draft } from "./draft.js";

const AT_TARGET = 0x100;

export interface Path {
  /** The lines around the instruction under test. */
  readonly lead: string[];
  readonly trail: string[];
  readonly marker: RegisterRef;
  readonly expected: bigint;
  readonly what: string;
}

/** `atTarget` runs first on arrival at a target that lies ahead. */
export function layPath(draft: Draft, offset: number, taken: boolean, atTarget: string[]): Path {
  const { length, core } = draft.subject;
  const marker = draft.spare("x");
  const name = registerNameOf(marker);
  // The shortest instructions there are, so that a landing two bytes out counts too.
  const [step, stepBytes] = core.set.has("c.addi") ? ["c.addi", 2] : ["addi", 4];
  const stepBits = hex(core.set.encode(step, { rd: marker.index, rs1: marker.index, imm: 1 }));
  const steps = (bytes: number): string => `.fill ${bytes / stepBytes}, ${stepBytes}, ${stepBits} /* ${name} += 1 */`;
  const arrive = `addi ${name}, ${name}, ${AT_TARGET}`;
  const ifUntaken = offset > 0 ? AT_TARGET + (offset - length) / stepBytes : 4 / stepBytes;
  const what = `its path (${hex(AT_TARGET)} if taken, ${hex(ifUntaken)} if not)`;
  const verdict = { marker, what, expected: BigInt(taken ? AT_TARGET : ifUntaken) };
  draft.emit(`addi ${name}, zero, 0`);
  if (offset > 0) return { ...verdict, lead: [], trail: [steps(offset - length), ...atTarget, arrive] };
  return { ...verdict, lead: ["j 1f", arrive, "j 2f", steps(-offset - 8)], trail: [steps(4), "2:"] };
}

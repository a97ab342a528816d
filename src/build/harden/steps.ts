import { branchTarget, effectsOf, fallsThrough, isCall } from "./effects.js";
import { liveness } from "./liveness.js";
import { addConstant, type Routine, rewrite, straightRuns } from "./routine.js";
import { addressOf, at, bitsOf, immediateOf, registerOf, SP, type ThumbInstruction } from "./syntax.js";

interface Step {
  readonly register: number;
  readonly amount: number;
}

/** `add r, r, #n` or `sub r, r, #n`, where nothing looks at the flags that it might set. */
function stepOf({ op, operands, setsFlags, condition }: ThumbInstruction): Step | undefined {
  const [register, amount] = [registerOf(operands[0]), immediateOf(operands.at(-1))];
  if (!/^(add|sub)$/.test(op) || setsFlags || condition || amount === undefined) return undefined;
  if (register === undefined || register === SP || registerOf(operands.at(-2)) !== register) return undefined;
  return { register, amount: op === "add" ? amount : -amount };
}

/** The same access, for a base that is `lag` less than it should be. */
function lagging(access: ThumbInstruction, { register, amount: lag }: Step): ThumbInstruction | undefined {
  const address = /^str[bh]?t$/.test(access.op) ? addressOf(access.operands.slice(1)) : undefined;
  if (address?.base !== register || registerOf(access.operands[0]) === register) return undefined;
  const offset = address.offset + lag;
  return offset >= 0 && offset <= 255
    ? { ...access, operands: access.operands.with(1, at(register, offset)) }
    : undefined;
}

/** Store hardening leaves a pointer stepped between one store and the next. Each step is put off, to join the next one. */
export function mergeSteps(routine: Routine): Routine {
  const live = liveness(routine);
  const changes = new Map<ThumbInstruction, ThumbInstruction[]>();
  for (const run of straightRuns(routine)) {
    for (const [place, original] of run.entries()) {
      const [current] = changes.get(original) ?? [original];
      const step = current && stepOf(current);
      if (!step) continue;
      const [mask, adjusted] = [bitsOf(step.register), new Map<ThumbInstruction, ThumbInstruction[]>([[original, []]])];
      let isGone = !(live(original).after & mask);
      for (let index = place + 1; index < run.length && !isGone; index++) {
        const key = run[index] as ThumbInstruction;
        const [later] = changes.get(key) ?? [key];
        if (!later) continue;
        const [other, { reads, writes }] = [stepOf(later), effectsOf(later)];
        if (other?.register === step.register && Math.abs(other.amount + step.amount) < 4096) {
          adjusted.set(key, addConstant(later, step.register, step.register, other.amount + step.amount));
          isGone = true;
          break;
        }
        const moved = lagging(later, step);
        const leaves = isCall(later) || branchTarget(later) || !fallsThrough({ ...later, condition: undefined });
        if (!moved && (leaves || (reads | writes) & mask)) break;
        if (moved) adjusted.set(key, [moved]);
        isGone = !(live(key).after & mask);
      }
      if (isGone) for (const [key, value] of adjusted) changes.set(key, value);
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}

// A trace that agrees with the twin, and stops while the program is still running.
import type { TraceEnd } from "../trace/reader.js";
import type { Comparison } from "./comparison.js";
import { surroundings } from "./explain.js";
import type { Namer } from "./namer.js";
import type { Hint, LockstepRecord } from "./record.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

/** C libraries write a file in multiples of this. */
const BUFFER_BYTES = 4096;

export function stopText({ how, line, text }: TraceEnd): string {
  if (how === "damaged") return `Line ${line} of the trace is damaged ("${text}")`;
  return how === "cut" ? `The trace stops in the middle of line ${line}` : `The trace stops after line ${line}`;
}

const seemsBuffered = ({ how, bytes }: TraceEnd): boolean =>
  how === "cut" || (how === "whole" && bytes % BUFFER_BYTES === 0);

const FLUSH_ADVICE =
  "The rest was probably still in the simulator's buffer when it was stopped, so the core got further than this. Call $fflush after each line.";

function hintsFor(shape: Shape, pc: number, last: Shape | undefined, twin: Twin): Hint[] {
  const hint = (rule: string, message: string): Hint[] => [{ rule, message }];
  if (shape.name === "wfi" || last?.name === "wfi")
    return hint(
      "asleep",
      "The core is waiting in wfi. Check that the interrupt is raised, and that it wakes the core.",
    );
  if (shape.lastPc === pc) {
    return hint(
      "ran-before",
      "This very instruction has retired before. Unless these operands are special, the simulation may have ended at a cycle or time limit.",
    );
  }
  if (
    shape.bytes > 0 &&
    twin.registers.isKnown(shape.rs1) &&
    !twin.machine.isMemory(twin.accessAddress(shape), shape.bytes)
  )
    return hint("no-answer", "The address is outside memory. Check that a device there answers the bus.");
  if (shape.rd > 0 && shape.seen.count === 0 && twin.comparedValue)
    return hint(
      "first-use",
      `No ${shape.name} has given a result in this run. Check that it is decoded, and that its unit finishes.`,
    );
  return [];
}

export function describeStop(
  { twin, follower, debugVisits, endsInGap }: Comparison,
  end: TraceEnd,
  pc: number,
  namer: Namer,
): Pick<LockstepRecord, "reason" | "unretired" | "buffered"> {
  const place = namer.describe(pc);
  if (debugVisits.haltedAt !== undefined)
    return {
      reason: `${stopText(end)}, with the core in debug mode since line ${debugVisits.haltedAt}, halted at ${place}.`,
    };
  const running = `${stopText(end)}, with the program still running at ${place}.`;
  if (seemsBuffered(end)) return { reason: `${running} ${FLUSH_ADVICE}`, buffered: true };
  const shape = twin.shapeAt(pc);
  if (end.how === "damaged" || !shape?.decoded || follower.pcIsInDoubt) return { reason: running };

  const around = surroundings({ line: end.line + 1, pc, shape }, true, follower, namer);
  const values = around.operands.flatMap(({ register, value }) =>
    value && register !== "zero" ? [`${register} = ${value}`] : [],
  );
  const subject = endsInGap
    ? `${around.mnemonic}, or an instruction before it that writes no register,`
    : around.mnemonic;
  const instruction = [around.disassembly, ...(values.length > 0 ? [`with ${values.join(" and ")}`] : [])].join(", ");
  const hints = hintsFor(shape, pc, follower.executor.recent.all.at(-1)?.shape, twin);
  return { reason: `${subject} never retired (${instruction}). ${running}`, unretired: { ...around, hints } };
}

// A generated program is sound by the way it is made. One that has been edited must be checked as it runs.
import type { FuzzProgram } from "../program.js";
import type { Executed, Watch } from "../reference.js";

/** The bytes that an instruction accessed, from its offset on. Zcmp's last access is its lowest. */
export function bytesAccessed({ op, usedAlias }: Executed, wordBytes: number): number {
  const { family, traits } = op.form;
  if (family === "sequence") return Math.max(0, op.rs3 - 3) * wordBytes;
  const isToDevice = op.group !== undefined && !traits.access?.atomic && !usedAlias;
  return isToDevice ? 0 : (traits.access?.bytes ?? 0);
}

/** Refuses a program that runs on for too long, or accesses memory that it has not set, or as a core need not allow. */
export function soundness(program: FuzzProgram, wordBytes: number, misaligned: boolean, mostSteps: number): Watch {
  const words = new Set(program.state.filter(({ kind }) => kind === "memory").map(({ index }) => index));
  let steps = 0;
  return {
    after(executed) {
      const [{ op, offset }, bytes] = [executed, bytesAccessed(executed, wordBytes)];
      const { access, float } = op.form.traits;
      const mayBeMisaligned = misaligned && access && !access.atomic && !float;
      if (bytes > 0 && !mayBeMisaligned && offset % Math.min(bytes, access ? 8 : wordBytes) !== 0) return false;
      for (let byte = offset; byte < offset + bytes; byte++)
        if (!words.has(wordBytes * Math.floor(byte / wordBytes))) return false;
      return ++steps <= mostSteps;
    },
  };
}

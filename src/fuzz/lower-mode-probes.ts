// Before any random program: which of supervisor mode's parts work at all on this core.
import { Csr } from "../isa/csrs.js";
import { supervisorOf } from "../isa/supervisor.js";
import { csrCoreOf } from "../target/riscv.js";
import type { Emitter } from "./code/emitter.js";
import type { LowerModes } from "./generate/lower-mode.js";
import { Alias, entryAddress, suitsPaging } from "./image/lower-mode.js";
import type { InterruptSource, LowerMode } from "./program.js";
import type { Tester } from "./tester.js";

/** Whether a program of these lines passes in that mode. It may write the register that it is given. */
export type TryLowerMode = (lower: LowerMode, write: (code: Emitter, register: number) => void) => Promise<boolean>;

export async function probeLowerModes(
  { target, frame }: Tester,
  sources: readonly InterruptSource[],
  passes: TryLowerMode,
  notes: string[],
): Promise<LowerModes | undefined> {
  const supervisor = supervisorOf(csrCoreOf(target));
  if (!supervisor) return undefined;
  const see = "`firstlight run system` shows more.";
  const plain = { isUser: false, delegates: false, opensPmp: target.core.pmp_entries > 0 };
  if (!(await passes(plain, (code, register) => code.immediate("csrrwi", 0, register, Csr.sscratch)))) {
    notes.push(`No supervisor or user mode: a program that only enters and leaves supervisor mode fails. ${see}`);
    return undefined;
  }
  const delegates = await passes({ ...plain, delegates: true }, () => {});
  if (!delegates) notes.push(`No delegation: a program that only sets it up fails. ${see}`);

  const devices = sources.flatMap(({ address, time = address }) => [address, time]);
  const paging = [];
  for (const mode of supervisor.pagingModes) {
    const readTable = (code: Emitter, register: number) => code.load(1, register, 0, entryAddress(Alias.table, mode));
    if (!suitsPaging(frame, mode, devices))
      notes.push(`No ${mode.name}: it needs 40 KB of RAM beyond the code, at low addresses, and no port of your own.`);
    else if (await passes({ ...plain, paging: { mode, secondPage: 0 } }, readTable)) paging.push(mode);
    else if (supervisor.pagingIsStated || paging.length === 0)
      notes.push(`No ${mode.name}: a program that only loads one byte through it fails. ${see}`);
  }
  return { opensPmp: plain.opensPmp, delegates, paging };
}

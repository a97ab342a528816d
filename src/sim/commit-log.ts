// Spike's `--log-commits` lines, with the lines that its `-l` adds for traps.
import { hex } from "../hex.js";
import { csrName } from "../isa/csrs.js";
import type { Isa } from "../isa/isa.js";
import { floatRegisterBits } from "../isa/isa.js";
import type { Commit } from "./commit.js";
import { Cause, type Trap } from "./stop.js";

const CORE = "core   0: ";

const SPIKE_NAMES: Record<number, string> = {
  [Cause.userCall]: "user_ecall",
  [Cause.supervisorCall]: "supervisor_ecall",
  [Cause.machineCall]: "machine_ecall",
};

function trapLines({ cause, interrupt, name, pc, value }: Trap, xlen: number): string {
  const title = interrupt ? `interrupt #${cause}` : `trap_${SPIKE_NAMES[cause] ?? name.replaceAll(" ", "_")}`;
  const hasValue = !interrupt && !(cause in SPIKE_NAMES);
  return `${CORE}exception ${title}, epc ${hex(pc, xlen / 4)}\n${hasValue ? `${CORE}          tval ${hex(value, xlen / 4)}\n` : ""}`;
}

/** One step's lines, each with its newline. */
export function formatCommit(commit: Commit, isa: Isa): string {
  const { pc, privilege, decoded, write, trap, parts = [commit] } = commit;
  const digits = isa.xlen / 4;
  if (!commit.retired || !decoded) return trap ? trapLines(trap, isa.xlen) : "";
  let [registers, accesses] = ["", ""];
  // Spike sorts the writes by number, whichever kind of register they are to.
  const sorted = parts.length > 1 ? parts.toSorted((a, b) => (a.write?.index ?? 0) - (b.write?.index ?? 0)) : parts;
  for (const { write: each, load, store } of sorted) {
    const width = each?.file === "f" ? floatRegisterBits(isa) / 4 : digits;
    if (each) registers += ` ${each.file}${String(each.index).padEnd(2)} ${hex(each.value, width)}`;
    if (load) accesses += ` mem ${hex(load.address, digits)}`;
    if (store) accesses += ` mem ${hex(store.address, digits)} ${hex(store.value, 2 * store.bytes)}`;
  }
  for (const { number, value } of commit.csrWrites) {
    const item = ` c${number}_${csrName(number)} ${hex(value, digits)}`;
    registers = write && write.index > number ? item + registers : registers + item;
  }
  return `${CORE}${privilege} ${hex(pc, digits)} (${hex(decoded.bits, 2 * decoded.length)})${registers}${accesses}\n`;
}

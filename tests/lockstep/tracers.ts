// Prints commits as each tracer would. Each function gives one commit's text, which may be empty.

import { traitsOf } from "../../src/isa/effects.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { F_NAMES, X_NAMES } from "../../src/isa/registers.js";

const WIDE = instructionSetFor(parseIsa("rv32gc_zba_zbb"));

/** One step's commit, with the operands that it read. */
export function observeStep(machine) {
  const registers = X_NAMES.map((_, index) => machine.readRegister("x", index));
  const unfetched = machine.stepper().bitsAt(Number(machine.pc));
  const commit = machine.step();
  const { decoded } = commit;
  const reads = (decoded ? traitsOf(decoded.base).sources : [])
    .filter(({ file }) => file === "x")
    .map(({ operand }) => ({ operand, index: decoded[operand], value: registers[decoded[operand]] }));
  return { ...commit, reads, unfetched: unfetched && unfetched >>> 0, xlen: machine.spec.isa.xlen };
}

const h = (value, digits) => value.toString(16).padStart(digits, "0");
const right = (value, width) => String(value).padStart(width);
const word = ({ xlen }, value) => h(value, xlen / 4);
const result = (commit) => h(commit.write.value, commit.write.file === "f" ? 16 : commit.xlen / 4);
const shortBits = ({ bits }) => h(bits, (bits & 3) === 3 ? 8 : 4);
const addressOf = ({ load, store }) => (load ?? store)?.address;
const read = ({ reads }, name) => reads.find(({ operand }) => operand === name);
/** Tracers that tap the register file show all of rs2, whatever the store's size. */
const wholeData = (commit) => (commit.load ? undefined : read(commit, "rs2")?.value) ?? commit.store.value;
const isSlow = ({ decoded }) => /^(div|rem|l[bhwd])/.test(decoded?.base.name);
const wasFetched = ({ bits, trap }) => bits !== undefined && !trap?.interrupt;

function plain(commit) {
  if (!wasFetched(commit)) return "";
  const { pc, bits, write, store, retired, xlen } = commit;
  const lane = store ? Number(store.address % BigInt(xlen / 8)) : 0;
  const mask = store ? (((1 << store.bytes) - 1) << lane) & (2 ** (xlen / 8) - 1) : 0;
  const data = BigInt.asUintN(xlen, (store?.value ?? 0n) << BigInt(8 * lane));
  const destination = write ? `${write.file === "f" ? "fd" : "rd"}=${write.index} value=${result(commit)}` : "rd=0";
  const access = addressOf(commit) === undefined ? "" : ` addr=${word(commit, addressOf(commit))}`;
  const stored = store && store.bytes <= xlen / 8 ? ` mask=${h(mask, 1)} data=${word(commit, data)}` : "";
  return `retire pc=${word(commit, pc)} insn=${h(bits, 8)} ${destination}${access}${stored}${retired ? "" : " trap=1"}\n`;
}

const bare = (commit) => (commit.retired ? `retire pc=${word(commit, commit.pc)} insn=${h(commit.bits, 8)}\n` : "");

const fetchLine = (commit) =>
  wasFetched(commit) ? `core   0: 0x${word(commit, commit.pc)} (0x${h(commit.bits, 8)}) some    a0, a1\n` : "";

function spike(commit) {
  const { pc, privilege, write, load, store, trap, csrWrites } = commit;
  if (!commit.retired) {
    const title = trap.interrupt ? `interrupt #${trap.cause}` : "trap_something";
    return `${fetchLine(commit)}core   0: exception ${title}, epc 0x${word(commit, pc)}\n`;
  }
  const items = [
    ...csrWrites.map(({ number, value }) => `c${number}_name 0x${word(commit, value)}`),
    write && `${write.file}${String(write.index).padEnd(2)} 0x${result(commit)}`,
    load && `mem 0x${word(commit, load.address)}`,
    store && `mem 0x${word(commit, store.address)} 0x${h(store.value, 2 * store.bytes)}`,
  ];
  const start = `core   0: ${privilege} 0x${word(commit, pc)} (0x${shortBits(commit)})`;
  return `${fetchLine(commit)}${[start, ...items.filter(Boolean)].join(" ")}\n`;
}

function ibex(commit, index, isOld = false) {
  if (!wasFetched(commit)) return "";
  const { pc, write, load, store, reads, retired } = commit;
  const name = (number) => right(`x${number}`, 3);
  const items = [
    ...reads.map(({ index, value }) => `${name(index)}:0x${h(value, 8)}`),
    write && `${name(write.index)}=0x${h(write.value, 8)}`,
    (load || store) && `PA:0x${h(addressOf(commit), 8)}`,
    store && `store:0x${isOld && !load ? h(wholeData(commit), 8) : h(store.value, 2 * store.bytes).padStart(8, "?")}`,
    load && write ? `load:0x${h(write.value, 8)}` : store && isOld && "load:0x5eed5eed",
  ];
  const bits = isOld ? shortBits(commit) : right(shortBits(commit), 8);
  const text = `${retired || isOld ? "" : "-->"}some\tx1,x2`;
  const header = index === 0 ? "Time\tCycle\tPC\tInsn\tDecoded instruction\tRegister and memory contents\n" : "";
  return `${header}${right(2 * index, 15)}\t${right(index, 10)}\t${h(pc, 8)}\t${bits}\t${text}\t ${items.filter(Boolean).join(" ")}\n`;
}

function cva6(commit) {
  // On RV64 an interrupt is logged as an exception of the instruction that it comes before.
  if (commit.trap?.interrupt && commit.xlen === 64 && commit.unfetched !== undefined)
    return ` exception @ 0x${h(commit.pc, 16)} (0x${shortBits({ bits: commit.unfetched })})\n`;
  if (!wasFetched(commit)) return "";
  const { pc, bits, privilege, write, load, store } = commit;
  const first = `core   0: 0x${h(pc, 16)} (0x${h(bits, 8)}) DASM(${h(bits, 8)})\n`;
  const instruction = `0x${h(pc, 16)} (0x${shortBits(commit)})`;
  if (!commit.retired && bits !== 0x73) return `ILLEGAL_INSTR exception @ ${instruction}\n`;
  let rest = store ? ` mem 0x${word(commit, store.address)} 0x${word(commit, wholeData(commit))}` : "";
  if (write) rest = ` ${write.file}${right(write.index, 2)} 0x${result(commit)}`;
  if (load && write?.file === "x") rest += ` mem 0x${word(commit, load.address)}`;
  return `${first}${privilege} ${instruction}${rest}\n`;
}

function rocketLine(commit, index, valid, pcDigits, [rd, value, enabled]) {
  const operand = (name) =>
    `R[r${right(read(commit, name)?.index ?? 0, 2)}=${word(commit, read(commit, name)?.value ?? 0n)}]`;
  const bits = h(commit.bits ?? 0, 8);
  return `C0: ${right(index, 10)} [${valid}] pc=[${h(commit.pc, pcDigits)}] W[r${right(rd, 2)}=${word(commit, value)}][${enabled}] ${operand("rs1")} ${operand("rs2")} inst=[${bits}] DASM(${bits})\n`;
}

function rocket(commit, index) {
  const { write, retired, xlen } = commit;
  const isShown = write?.file === "x" && !isSlow(commit);
  return rocketLine(commit, index, Number(retired), xlen / 4, [
    write?.index ?? 0,
    isShown ? write.value : 0n,
    Number(isShown),
  ]);
}

/** A slow result is first a placeholder, and then comes in a cycle in which nothing retires. */
function oldRocket(commit, index) {
  const { write, retired } = commit;
  const line = (valid, port) => rocketLine(commit, index, valid, 10, port);
  if (write?.file !== "x") return line(Number(retired), [0, 0x55n, 0]);
  const port = [write.index, write.value, 1];
  return isSlow(commit) ? line(1, [write.index, 0xbadn, 1]) + line(0, [0, 0n, 0]) + line(0, port) : line(1, port);
}

function rocketCommitLog(commit) {
  if (!commit.retired) return "";
  const { write } = commit;
  const start = `${commit.privilege} 0x${word(commit, commit.pc)} (0x${h(commit.bits, 8)})`;
  if (!write) return `${start}\n`;
  const name = `${write.file}${right(write.index, 2)}`;
  if (!isSlow(commit)) return `${start} ${name} 0x${result(commit)}\n`;
  return `${start} ${name} p 7 0xXXXXXXXXXXXXXXXX\n${name} p 7 0x${result(commit)}\n`;
}

function riscvDv(commit, index, isFull = true) {
  const { pc, bits, write, load, retired } = commit;
  const header = index === 0 ? "pc,instr,gpr,csr,binary,mode,instr_str,operand,pad\r\n" : "";
  if (!retired || !(write || isFull)) return header;
  const gpr = write ? `${(write.file === "f" ? F_NAMES : X_NAMES)[write.index]}:${result(commit)}` : "";
  const cells = [word(commit, pc), isFull ? "some" : "", gpr, load ? `mem:${word(commit, load.address)}` : ""];
  return `${header}${cells.join(",")},${h(bits, 8)},3,"some    a0, a1","a0,a1",\r\n`;
}

/** The 32-bit instruction that a compressed one stands for. */
const expanded = ({ bits, decoded }) =>
  decoded?.length === 2 && !decoded.steps ? WIDE.encode(decoded.base.name, decoded) >>> 0 : bits;

/** The pipeline tracer, which has no line for an illegal instruction; or the RVFI one, which marks every trap. */
function cv32e40p(commit, index, marksTraps) {
  const header = index === 0 ? "            Time           Cycle PC       Instr    Ctx Decoded instruction\n" : "";
  if (!wasFetched(commit) || (!marksTraps && commit.trap?.cause === 2)) return header;
  const { pc, write, reads, retired } = commit;
  const items = [
    write && `${right(`${write.file}${write.index}`, 3)}=${h(write.value, 8)}`,
    ...reads.filter(({ index }) => index > 0).map(({ index, value }) => `${right(`x${index}`, 3)}:${h(value, 8)}`),
    addressOf(commit) !== undefined && ` PA:${h(addressOf(commit), 8)}`,
  ];
  const start = `${right(`${3 * index}.000 ns`, 16)} ${right(index, 15)} ${h(pc, 8)} ${h(expanded(commit), 8)}`;
  return `${header}${start} ${marksTraps && !retired ? "(C)" : "   "} some    x1, 4(x2)  ${items.filter(Boolean).join(" ")}\n`;
}

function neorv32(commit, index) {
  if (!wasFetched(commit)) return "";
  const { pc, write } = commit;
  const header =
    index === 0
      ? "-----\nIndex        Time         Address     Instr       P  Mnemonic    Operands   Registers   Memory\n"
      : "";
  const cells = [
    String(index).padEnd(12),
    String(3 * index).padEnd(12),
    `0x${h(pc, 8)} `,
    `0x${shortBits(commit).padEnd(9)}`,
  ];
  const result = write?.index > 0 ? `x${String(write.index).padEnd(2)}<=0x${h(write.value, 8)}, ` : " ".repeat(17);
  const address = addressOf(commit) === undefined ? "" : `@0x${h(addressOf(commit), 8)}`;
  return `${header}${cells.join(" ")} M  some        x1, 0x4(x2)     ${result}x7 =0x5eed5eed, x12=0x5eed5eed  ${address.padEnd(12)}\n`;
}

const oldNeorv32 = (commit, index) =>
  wasFetched(commit) ? `${index} ${3 * index} 0x${h(commit.pc, 8)} 0x${h(expanded(commit), 8)} M   some x1, x2\n` : "";

function coreVVerif(commit, index, inLanes) {
  if (!wasFetched(commit)) return "";
  const { pc, write, load, store } = commit;
  const register = (found) => `x${String(found?.index ?? 0).padEnd(2)} | ${h(found?.value ?? 0n, 8)}`;
  let access = load ? ` RD | ${h(load.address, 8)} | 5eed5eed` : " -- | -------- | --------";
  if (store) {
    const below = "--".repeat(inLanes ? Number(store.address % 4n) : 0);
    access = ` WR | ${h(store.address, 8)} | ${(h(store.value, 2 * store.bytes) + below).padStart(8, "-")}`;
  }
  const registers = [read(commit, "rs1"), read(commit, "rs2"), write].map(register).join(" | ");
  const start = `${right(`${3 * index}.000 ns`, 15)} | RVFI | ${right(index, 8)} | ${right(index, 6)}`;
  return `${start} | ${h(pc, 8)} | ${shortBits(commit).padStart(8, "-")} | M | ${registers} | ${access} | main a.c 3 - some\n`;
}

/** `format` is what lockstep should call it. `only32` tracers have no floating point either. `verdict` is a sound core's. */
export const TRACERS = {
  plain: { format: "plain", print: plain },
  "plain with pc and insn alone": { format: "plain", print: bare, verdict: "incomplete" },
  spike: { format: "spike", print: spike },
  "spike -l": { format: "spike", print: fetchLine, verdict: "incomplete" },
  ibex: { format: "ibex", print: (commit, index) => ibex(commit, index), only32: true },
  "old ibex": { format: "ibex", print: (commit, index) => ibex(commit, index, true), only32: true },
  cv32e40p: { format: "cv32e40p", print: (commit, index) => cv32e40p(commit, index, false), only32: true },
  "cv32e40p's RVFI": { format: "cv32e40p", print: (commit, index) => cv32e40p(commit, index, true), only32: true },
  neorv32: { format: "neorv32", print: neorv32, only32: true },
  "old neorv32": { format: "neorv32", print: oldNeorv32, only32: true },
  "core-v-verif": { format: "core-v-verif", print: (commit, index) => coreVVerif(commit, index, false), only32: true },
  "core-v-verif in lanes": {
    format: "core-v-verif",
    print: (commit, index) => coreVVerif(commit, index, true),
    only32: true,
  },
  cva6: { format: "cva6", print: cva6 },
  rocket: { format: "rocket", print: rocket },
  "old rocket": { format: "rocket", print: oldRocket },
  "rocket's commit log": { format: "spike", print: rocketCommitLog },
  "riscv-dv": { format: "riscv-dv", print: (commit, index) => riscvDv(commit, index) },
  "riscv-dv without -f": { format: "riscv-dv", print: (commit, index) => riscvDv(commit, index, false) },
};

export const traceOf = (commits, tracer = "plain") => commits.map(TRACERS[tracer].print).join("");

/** The number of the last line that a commit's text takes up. */
export const lineOf = (commits, index, tracer = "plain") =>
  traceOf(commits.slice(0, index + 1), tracer).split("\n").length - 1;

import { expect, test } from "vitest";
import { effectsOf, kindOf } from "../../src/isa/effects.js";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import { registerNameOf } from "../../src/isa/registers.js";
import { assemble, FULL_64, machineFor, RAM, SMALL_32, SMALL_64 } from "../sim/guest.js";
import { randomSource } from "../sim/random.js";

const names = (registers) => registers.map(registerNameOf).join(" ");

/** The manuals' descriptions: the kind, what is read, what is written, and each access as bytes@offset. */
const CASES = {
  [FULL_64]: [
    ["add a0, zero, a2", "compute", "a2", "a0"],
    ["sb a1, -3(a2)", "store", "a1 a2", "", "1@-3"],
    ["fld fa0, 8(sp)", "load", "sp", "fa0", "8@8"],
    ["lr.w a0, (a1)", "load-reserved", "a1", "a0", "4@0"],
    ["sc.d a0, a2, (a1)", "store-conditional", "a2 a1", "a0", "8@0"],
    ["amoor.w zero, a2, (a1)", "atomic", "a2 a1", "", "4@0"],
    ["fmadd.s fa0, fa1, fa1, fa3", "compute", "fa1 fa3", "fa0"],
    ["bltu a0, a1, .", "branch", "a0 a1", ""],
    ["jal ra, .", "jump", "", "ra"],
    ["jalr t0, 4(a0)", "indirect-jump", "a0", "t0"],
    ["csrrwi a0, mscratch, 5", "csr", "", "a0"],
    ["mret", "system", "", ""],
    ["fence.i", "no-op", "", ""],
  ],
  [SMALL_32]: [
    ["fmadd.s a0, a1, a2, a3", "compute", "a1 a2 a3", "a0"],
    ["cm.push {ra, s0-s1}, -32", "sequence", "s1 sp s0 ra", "sp", "4@-4 4@-8 4@-12"],
    ["cm.popretz {ra, s0}, 32", "sequence", "sp", "s0 ra a0 sp", "4@28 4@24"],
    ["cm.mvsa01 s7, s0", "sequence", "a0 a1", "s7 s0"],
  ],
};

test.for(Object.entries(CASES))("on %s, effects are as the manuals say", ([isa, cases]) => {
  const code = Buffer.from(
    assemble(`.option rvc; ${cases.map(([line]) => line).join(";")}; nop`, isa).section(".text").bytes,
  );
  let at = 0;
  for (const [line, kind, reads, writes, accesses = ""] of cases) {
    const decoded = instructionSetFor(parseIsa(isa)).decode(code.readUInt32LE(at));
    const effects = effectsOf(decoded);
    const placed = effects.accesses.map(({ bytes, offset }) => `${bytes}@${offset}`).join(" ");
    expect([line, effects.kind, names(effects.reads), names(effects.writes), placed]).toEqual([
      line,
      kind,
      reads,
      writes,
      accesses,
    ]);
    at += decoded.length;
  }
});

test.for([FULL_64, SMALL_32, SMALL_64])("on %s, nothing beyond an instruction's effects changes or matters", (isa) => {
  const set = instructionSetFor(parseIsa(isa));
  const machine = machineFor(assemble("li t0, 0x2000; csrs mstatus, t0; .zero 4096", isa));
  machine.run(2);
  const start = machine.snapshot();
  const { word } = randomSource(3);
  const registers = ["x", "f"].flatMap((file) => Array.from({ length: 32 }, (_, index) => ({ file, index })));
  const isAmong = (list, register) => list.some((each) => each.file === register.file && each.index === register.index);
  const anAddress = () => BigInt(RAM + 0x1000 + 16 * (word() & 0xff));
  const stepWith = (decoded, values) => {
    machine.restore(start);
    machine.writeMemory(Number(machine.pc), new Uint8Array(Uint32Array.of(decoded.bits).buffer));
    for (const [position, { file, index }] of registers.entries()) machine.writeRegister(file, index, values[position]);
    const before = registers.map(({ file, index }) => machine.readRegister(file, index));
    const { store, load, parts, trap } = machine.step();
    const after = registers.map(({ file, index }) => machine.readRegister(file, index));
    return { before, after, outcome: { store, load, parts, trap, pc: machine.pc } };
  };
  for (const entry of set.instructions) {
    const { mask, match } = set.encodingOf(entry);
    let decoded = set.decode(match);
    while (decoded?.instruction !== entry) decoded = set.decode((word() & ~mask) | match);
    if (["csr", "system"].includes(kindOf(decoded))) continue;
    const { reads, writes } = effectsOf(decoded);
    const values = registers.map(anAddress);
    const first = stepWith(decoded, values);
    const changed = registers.filter((_, position) => first.before[position] !== first.after[position]);
    expect(
      changed.filter((each) => !isAmong(writes, each)),
      entry.name,
    ).toEqual([]);
    const second = stepWith(
      decoded,
      registers.map((each, position) => (isAmong(reads, each) ? values[position] : anAddress())),
    );
    const written = ({ after, outcome }) =>
      outcome.trap ? [] : after.filter((_, position) => isAmong(writes, registers[position]));
    expect([second.outcome, written(second)], entry.name).toEqual([first.outcome, written(first)]);
  }
});

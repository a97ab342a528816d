// Addresses that are not multiples of the access's size, and jumps to where no instruction can start.
import { Cause, Status } from "../../../isa/csrs.js";
import { type Code, catching, expect, expectTrap, FIRST_WORD, MARK, setBits, skipIf } from "../code.js";
import type { SystemCore } from "../core.js";
import { attempt, type Case, rule, type Topic, when } from "../rule.js";
import { expectFault, type Fault, misalignedAccess, misalignedJumps } from "./faults.js";
import { faultCase } from "./traps.js";

const STORED = 0x11223344n;
const FIRST_BYTES = Array.from({ length: 16 }, (_, index) => 0x81n + BigInt(index));
const littleEndian = (bytes: readonly bigint[]): bigint => bytes.reduceRight((value, byte) => (value << 8n) | byte, 0n);

function expectWords(bytes: readonly bigint[], from: number, to: number, subject: string): Code {
  const words = [0, 4, 8, 12].filter((at) => at + 4 > from && at < to);
  return words.map((at) => [
    `lw t0, ${at}(s0)`,
    expect("t0", BigInt.asIntN(32, littleEndian(bytes.slice(at, at + 4))), subject),
  ]);
}

/** An access fault may come after a part of a store has been made. */
function workOrTrap(fault: Fault, worked: Code, untouched: Code = ""): Case {
  return attempt(
    fault.name,
    [fault.setup, catching(["$fault:", fault.instruction, worked, "j $next"])],
    expectFault(fault),
    expect("a0", MARK, "its destination register after the trap"),
    untouched && ["LOAD t0, CAUSE; andi t0, t0, 1", skipIf("bnez t0"), untouched],
  );
}

function plainCases(core: SystemCore): Case[] {
  const load = (name: string, size: number, offset: number): Case => {
    const value = littleEndian(FIRST_BYTES.slice(offset, offset + size));
    const loaded = name.endsWith("u") ? value : BigInt.asIntN(8 * size, value);
    return workOrTrap(
      misalignedAccess(name, `${name} a0, ${offset}(s0)`, offset, false),
      expect("a0", loaded, "the value loaded"),
    );
  };
  const store = (name: string, size: number, offset: number): Case => {
    const byteAt = (old: bigint, at: number): bigint =>
      at >= offset && at < offset + size ? (STORED >> BigInt(8 * (at - offset))) & 0xffn : old;
    return workOrTrap(
      misalignedAccess(name, `${name} a1, ${offset}(s0)`, offset, true),
      expectWords(FIRST_BYTES.map(byteAt), offset, offset + size, "memory afterwards"),
      expectWords(FIRST_BYTES, offset, offset + size, "memory after the trap"),
    );
  };
  const wide = core.xlen === 64 ? [1, 2, 4, 7] : [];
  return [
    ...[1, 3].flatMap((offset) => [load("lh", 2, offset), load("lhu", 2, offset), store("sh", 2, offset)]),
    ...[1, 2, 3].flatMap((offset) => [load("lw", 4, offset), store("sw", 4, offset)]),
    ...wide.flatMap((offset) => [load("ld", 8, offset), store("sd", 8, offset)]),
    ...when(core.xlen === 64, load("lwu", 4, 2)),
    workOrTrap(misalignedAccess("lw from a misaligned base", "lw a0, 0(a2)", 2, false), ""),
    workOrTrap(
      misalignedAccess("lw into its own base register", "lw a2, 0(a2)", 1, false),
      expect("a2", 0x85848382 | 0, "the value loaded"),
    ),
    attempt(
      "lw to x0, which traps if lw to a0 does",
      [catching("lw a0, 1(s0); j $next", "$traps"), "LOAD a3, CAUSE; jal forget_trap"],
      [catching("$fault:; lw zero, 1(s0)"), expectTrap("a3", "$fault")],
    ),
    ...(core.hasCompressed
      ? [
          workOrTrap(misalignedAccess("c.lw", [core.raw("c.lw a0, 0(a2)"), core.raw("c.addi zero, 0")], 2, false), ""),
          workOrTrap(misalignedAccess("c.sw", [core.raw("c.sw a1, 0(a2)"), core.raw("c.addi zero, 0")], 2, true), ""),
        ]
      : []),
    ...(core.has("f")
      ? [false, true].map((isStore) => {
          const name = isStore ? "fsw" : "flw";
          const fault = misalignedAccess(name, core.raw(`${name} f0, 2(s0)`), 2, isStore);
          return workOrTrap(
            { ...fault, setup: [fault.setup, setBits("mstatus", Status.fs), core.raw("flw f0, 0(s0)")] },
            "",
          );
        })
      : []),
  ];
}

function atomicCases(core: SystemCore, extension: "zaamo" | "zalrsc"): Case[] {
  if (!core.has(extension)) return [];
  const sizes = [["w", 2], ["w", 1], ...when<[string, number]>(core.xlen === 64, ["d", 4])] as const;
  const atomic = (assembly: string, offset: number, isStore: boolean): Fault =>
    misalignedAccess(assembly.split(" ")[0] as string, core.raw(assembly), offset, isStore);
  const untouched = expectWords(FIRST_BYTES, 0, 8, "memory after the trap");
  return sizes.flatMap(([suffix, offset]) => {
    const old = BigInt.asIntN(suffix === "w" ? 32 : 64, littleEndian(FIRST_BYTES.slice(offset, offset + 8)));
    const loaded = expect("a0", old, "the value loaded");
    if (extension === "zaamo")
      return [workOrTrap(atomic(`amoswap.${suffix} a0, a1, (a2)`, offset, true), loaded, untouched)];
    return [
      faultCase({ ...atomic(`lr.${suffix} a0, (a2)`, offset, false), mustTrap: true }),
      conditionalStoreCase(atomic(`sc.${suffix} a0, a1, (a2)`, offset, true), core, untouched),
    ];
  });
}

/** It has a reservation, since one that would fail anyway need not look at its address. */
function conditionalStoreCase(fault: Fault, core: SystemCore, untouched: Code): Case {
  return workOrTrap({ ...fault, setup: [fault.setup, core.raw("lr.w a3, (s0)")] }, untouched, untouched);
}

function alignedCases(core: SystemCore): Case[] {
  return [
    attempt(
      "lw and sh whose base and offset are misaligned, and whose sum is not",
      "addi a1, s0, 3; lw a0, -3(a1); sh a0, 1(a1)",
      expect("a0", FIRST_WORD, "the value loaded"),
    ),
    attempt(
      "bytes at odd addresses, and halfwords in the middle of a word",
      "lb a0, 1(s0); lbu a0, 3(s0); sb a0, 3(s0); lh a0, 2(s0); lhu a0, 6(s0); sh a0, 2(s0)",
    ),
    ...when(
      core.xlen === 64,
      attempt("words in the middle of a doubleword", "lw a0, 4(s0); lwu a0, 4(s0); sw a0, 4(s0)"),
    ),
    attempt(
      "jalr to an odd address, whose bit 0 it clears",
      "lla a1, $target; jalr a0, 1(a1); $target:; auipc a2, 0",
      expect("a2", "a1", "the pc"),
    ),
    attempt(
      "jalr whose base and offset are misaligned, and whose sum is not",
      "lla a1, $target; addi a1, a1, 2; jalr a0, -2(a1); $target:",
    ),
    attempt("branches that are not taken, to an address that is not a multiple of 4", [
      core.raw("bne a0, a0, 6"),
      core.raw("bltu a0, zero, -2"),
    ]),
  ];
}

export const MISALIGNED: Topic = {
  name: "misaligned",
  description: "A misaligned access works or traps cleanly, and a misaligned jump traps",
  pointsTo: `The alignment checks. They look at the sum of base and offset. A load that traps has cause ${Cause.misalignedLoad}, and a store
    or an atomic has cause ${Cause.misalignedStore}. A jump to a misaligned address traps at the jump, and does not write its link.`,
  rules: [
    rule(
      "misaligned-access",
      "A misaligned load or store gives the right result, or traps and has no effect",
      plainCases,
    ),
    rule("misaligned-amo", "A misaligned AMO works, or traps as a store", (core) => atomicCases(core, "zaamo")),
    rule("misaligned-lr-sc", "A misaligned lr traps as a load, and a misaligned sc as a store", (core) =>
      atomicCases(core, "zalrsc"),
    ),
    rule(
      "misaligned-jump",
      "Without compressed instructions, a jump to a misaligned address traps at the jump",
      (core) => misalignedJumps(core).map(faultCase),
    ),
    rule("aligned-no-trap", "An address that is aligned does not trap", alignedCases),
  ],
};

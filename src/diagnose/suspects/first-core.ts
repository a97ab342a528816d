// Two things that first cores often are, and that the target file may not say: Harvard, and word-only. Each is tried
// on the twin, which must then fail the programs that the core failed, and no others.
import type { Builder, Image } from "../../build/builder.js";
import type { Elf } from "../../image/elf.js";
import { traitsOf } from "../../isa/effects.js";
import type { Hart } from "../../isa/hart.js";
import { type Instruction, isCompressed } from "../../isa/instruction.js";
import { InstructionSet } from "../../isa/instruction-set.js";
import { INSTRUCTIONS } from "../../isa/table/index.js";
import type { Expected } from "../../program/expected.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { instructionLimitFor, runOnTwin, type TwinRun } from "./evidence.js";
import type { SetupFault } from "./setup.js";

export interface RanProgram {
  readonly image: Image;
  readonly expected: Expected;
  readonly instructions: number;
  readonly failed: boolean;
}

interface Theory extends SetupFault {
  readonly twin: TwinRun;
  imageFor?(image: Image): Image;
}

/** A core's wrong loads need not give what the twin's do, so a few failures may go unexplained. */
const LEAST_EXPLAINED = 0.75;
const FEWEST_FAILURES = 2;
const WORD = { bytes: 4 } as const;

function asWordAccess(entry: Instruction): Instruction {
  if (isCompressed(entry)) return entry;
  const { kind, access } = traitsOf(entry);
  if (!access || access.bytes >= WORD.bytes || (kind !== "load" && kind !== "store")) return entry;
  const meaning = (h: Hart): void => {
    const address = h.rs1.add(h.imm).and(-WORD.bytes);
    if (kind === "load") h.setRd(h.load(h.xType, address, WORD));
    else h.store(address, h.rs2, WORD);
  };
  return { ...entry, meaning } as Instruction;
}

function wordOnly({ isa }: RiscvTarget): Theory {
  return {
    kind: "word-only",
    summary:
      "Only programs with byte or halfword loads and stores fail: `lb`, `lh`, `lbu`, `lhu`, `sb` and `sh`. The twin fails them too when its memory is word-only. If the core is meant to be so, leave those six out of core.instructions: `firstlight doctor` prints the line.",
    twin: { instructionSet: new InstructionSet(isa, INSTRUCTIONS.map(asWordAccess)) },
  };
}

function harvard({ memory: { rom, ram } }: RiscvTarget): Theory {
  const code = { ...(rom ?? ram), writable: false, fetchOnly: true };
  const spec = (whole: MachineSpec): MachineSpec => ({
    ...whole,
    memory: [...whole.memory.filter((each) => each.writable), code],
  });
  const allInRom = (elf: Elf): Elf => ({
    ...elf,
    segments: elf.segments.map((each) => ({ ...each, executable: true })),
  });
  return {
    kind: "harvard",
    summary: `Loads cannot reach ${rom ? "ROM" : "the memory that the image is loaded into"}: only programs that read constants or initial data from it fail. If the core has separate instruction and data memories, set memory.harvard = true${rom ? "" : ", and describe the instruction memory in memory.rom"}.`,
    twin: { spec, openBus: true },
    imageFor: (image) => ({ ...image, elf: allInRom(image.elf as Elf) }),
  };
}

async function explains(builder: Builder, theory: Theory, programs: readonly RanProgram[]): Promise<boolean> {
  const failures = programs.filter(({ failed }) => failed).length;
  let unexplained = 0;
  for (const { image, expected, instructions, failed } of programs.toSorted(
    (a, b) => a.instructions - b.instructions,
  )) {
    const settings = { ...theory.twin, maxInstructions: instructionLimitFor(instructions) };
    const { passed } = await runOnTwin(builder, theory.imageFor?.(image) ?? image, expected, settings);
    if (!passed && !failed) return false;
    if (passed && failed && ++unexplained > (1 - LEAST_EXPLAINED) * failures) return false;
  }
  return true;
}

/** `programs` all pass on the twin as the target describes it. */
export async function findFirstCoreCause(
  builder: Builder,
  programs: readonly RanProgram[],
): Promise<SetupFault | undefined> {
  const target = builder.target as RiscvTarget;
  const failures = programs.filter(({ failed }) => failed).length;
  if (failures < FEWEST_FAILURES || failures === programs.length) return undefined;
  for (const theory of [...(target.memory.harvard ? [] : [harvard(target)]), wordOnly(target)])
    if (await explains(builder, theory, programs)) return { kind: theory.kind, summary: theory.summary };
  return undefined;
}

// Why a program failed, and what the failures say together.

import type { Suspects } from "../../diagnose/run-schema.js";
import type { LockstepRecord } from "../../lockstep/follow/record.js";
import { isFault } from "../../run/record.js";
import { firstClueIn } from "../clue.js";
import { divergenceLines, lockstepFooter, where } from "../lockstep.js";
import { earliestFirst } from "../pinning.js";
import { suspectNotes } from "../suspects.js";
import { type Explained, evidenceLines } from "../terminal.js";
import { coloured, count } from "../text.js";
import type { Block, Disclosure, Named, Panel, Section } from "./blocks.js";
import { facts, IN_FULL, listing, numberCell, paragraph, tableOf, when } from "./cells.js";
import type { RunColumn } from "./run-columns.js";

const SUSPECTS_SHOWN = 6;

function lockstepBlocks({ lockstep, lockstepError }: Pick<Explained, "lockstep" | "lockstepError">): Block[] {
  const { divergence, reason = lockstepError } = lockstep ?? {};
  if (!divergence) return reason ? [paragraph(`Lockstep: ${reason}`)] : [];
  const lead = `The first wrong instruction is on line ${divergence.instructionLine} of the trace: ${divergence.summary}`;
  return [paragraph(lead), ...listing(divergenceLines(divergence, coloured))];
}

/** `subject` says which program, and where. */
export function explanation(fault: Explained & { readonly pointsTo?: string }, subject: string): Disclosure {
  const { status, reason, pointsTo, folder } = fault;
  const blocks = [
    ...listing(evidenceLines(fault, IN_FULL)),
    ...lockstepBlocks(fault),
    ...(pointsTo ? [paragraph(`It points to: ${pointsTo.trim().replace(/\s+/g, " ")}`)] : []),
    ...(folder ? [paragraph(`Its files are in ${folder}`, "quiet")] : []),
  ];
  return { kind: "disclosure", title: `${subject}: ${reason ?? status}`, blocks };
}

function suspectTable({ instructions }: Suspects): Block[] {
  if (instructions.length === 0) return [];
  const table = tableOf(
    instructions,
    [
      ["suspect", "n", ({ instruction, compressedForms }) => [instruction, ...compressedForms].join(", ")],
      ["in failures", "r", ({ failures }) => numberCell(failures)],
      ["in passes", "r", ({ passes }) => numberCell(passes)],
      [
        "own test",
        "l",
        ({ ownTest }) => ({ text: ownTest ?? "not run", tone: ownTest === "failed" ? "bad" : "quiet" }),
      ],
    ],
    SUSPECTS_SHOWN,
  );
  return [table];
}

function diagnosisOf({ title, record: { results, suspects, runtimeErrors } }: RunColumn): Disclosure[] {
  const clue = firstClueIn(results);
  const [earliest] = earliestFirst(results);
  const wrong = earliest?.divergence;
  const found = [
    ["start with", clue && `${clue.program}. ${clue.pointsTo?.trim().replace(/\s+/g, " ")}`],
    ["first wrong instruction", wrong && `${wrong.disassembly}, at ${wrong.pc} ${where(wrong)} (${earliest.program})`],
  ] as const;
  const blocks = [
    ...(clue || wrong ? [facts(found)] : []),
    ...(suspects ? [...suspectTable(suspects), ...suspectNotes(suspects).map((note) => paragraph(note, "quiet"))] : []),
    ...(runtimeErrors.length > 0 ? [paragraph("Some of the runtime's source files did not compile:", "warn")] : []),
    ...listing(runtimeErrors.flatMap((error) => error.split("\n"))),
  ];
  const finding = suspects?.summary.replaceAll("`", "") ?? `${count(results.filter(isFault).length)} fail.`;
  return suspects || blocks.length > 0 ? [{ kind: "disclosure", title: `${title} — ${finding}`, blocks }] : [];
}

export function diagnosisPanel(columns: readonly RunColumn[]): Panel[] {
  const blocks = columns.flatMap(diagnosisOf).map((block, index) => ({ ...block, isOpen: index === 0 }));
  return blocks.length > 0 ? [{ title: "Suspects", blocks }] : [];
}

export function lockstepSection({ name, record }: Named<LockstepRecord>): Section {
  const { verdict, reason, compared, divergence, provenance, createdAt } = record;
  const tone = ({ match: "good", diverged: "bad", incomplete: "warn" } as const)[verdict];
  const origin = facts([["record", name], ...Object.entries(provenance)]);
  return {
    topic: "Lockstep",
    title: provenance.trace,
    subtitle: `${provenance.elf}; ${when(createdAt)}`,
    tiles: [
      { title: "Verdict", text: verdict, tone },
      { title: "Instructions that agreed", text: count(compared) },
    ],
    cautions: [],
    panels: [
      {
        title: divergence ? "The first wrong instruction" : "How it ended",
        blocks: [
          paragraph(reason),
          ...listing(divergence ? divergenceLines(divergence, coloured) : []),
          ...lockstepFooter(record).map((line) => paragraph(line, "quiet")),
        ],
      },
      { title: "Provenance", blocks: [origin] },
    ],
  };
}

import type { Divergence, Location, LockstepRecord, ShownInstruction, Unretired } from "../lockstep/follow/record.js";
import { count, counted, type Paint, plain, printable, printablePainted, table } from "./text.js";

const UNCHECKED: Record<keyof LockstepRecord["unchecked"], string> = {
  csrReads: "CSR read",
  deviceReads: "device read",
  unwrittenValues: "never-written value",
  interrupts: "interrupt",
  debugVisits: "debugger visit",
  omittedResults: "",
};

export function where({ function: name, source }: Location): string {
  return printable([name && `in ${name}`, source && `at ${source}`].filter(Boolean).join(" "));
}

/** Such as `31:8, 3`. */
function bitRanges(mask: bigint): string {
  const digits = mask.toString(2);
  return [...digits.matchAll(/1+/g)]
    .map(({ 0: run, index }) => {
      const top = digits.length - 1 - index;
      return run.length === 1 ? `${top}` : `${top}:${top - run.length + 1}`;
    })
    .join(", ");
}

/** In groups of eight bits; an undefined digit stays `x`. */
function binary(value: string, digits: number): string {
  const bits = [...value.slice(2).padStart(digits, "0")]
    .map((digit) => (digit === "x" ? "xxxx" : Number.parseInt(digit, 16).toString(2).padStart(4, "0")))
    .join("");
  return bits.replace(/(?!^)(?=(.{8})+$)/g, " ");
}

function valueRows({ kind, expected, actual, differingBits }: Divergence, paint: Paint): string[][] {
  if (kind === "destination" || (expected === null && actual === null)) return [];
  const isAddress = kind === "pc" || kind === "missing-trap";
  if (isAddress || expected === null || actual === null || differingBits === null) {
    const [should, did] = isAddress ? ["next pc", "next pc"] : ["", ""];
    return [
      [
        "expected",
        `${should} ${expected ?? (isAddress ? "in a trap handler" : actual?.includes("x", 2) ? "a defined value" : "nothing")}`.trim(),
      ],
      ["actual", paint("red", `${did} ${actual ?? (isAddress ? "not shown" : "nothing")}`.trim())],
    ];
  }
  const digits = Math.max(expected.length, actual.length) - 2;
  const marks = binary(differingBits, digits).replaceAll("0", " ").replaceAll("1", "^");
  const ranges = bitRanges(BigInt(differingBits));
  const legend = `${/[:,]/.test(ranges) ? "bits" : "bit"} ${ranges}`;
  return [
    ["expected", `${expected.padEnd(digits + 2)}  ${binary(expected, digits)}`],
    ["actual", `${paint("red", actual.padEnd(digits + 2))}  ${binary(actual, digits)}`],
    ["", `${" ".repeat(digits + 4)}${paint("red", marks)}${ranges.length < 24 ? `  ${legend}` : ""}`],
  ];
}

function operandRows({ operands, access }: Unretired, paint: Paint): string[][] {
  const rows: string[][] = [];
  for (const [index, { register, value, writtenAtLine }] of operands.entries()) {
    const origin = writtenAtLine === null ? "" : paint("dim", `  written at line ${writtenAtLine}`);
    rows.push([index === 0 ? "operands" : "", `${register} = ${value ?? "never written"}${origin}`]);
  }
  if (access) {
    const symbol = access.symbol ? ` (${printable(access.symbol)})` : "";
    rows.push(["memory", `${counted(access.bytes, "byte")} at ${access.address}${symbol}`]);
  }
  return rows;
}

const sourceRows = ({ sourceText }: Unretired): string[][] =>
  sourceText ? [["source", printable(sourceText.replace(/\s+/g, " "))]] : [];

function detailRows(divergence: Divergence, paint: Paint): string[][] {
  const { lastWrite, text, line, kind } = divergence;
  const rows = [...valueRows(divergence, paint), ...operandRows(divergence, paint)];
  if (lastWrite) {
    const label = kind === "operand" ? "made by" : "last store";
    rows.push([label, `line ${lastWrite.line}, ${lastWrite.pc}: ${lastWrite.disassembly} ${where(lastWrite)}`]);
  }
  return [...rows, ...sourceRows(divergence), [`line ${line}`, printable(text.replace(/\s+/g, " "))]];
}

function listing(shown: Unretired & Location, line: number | undefined, paint: Paint): string[] {
  const row = (mark: string, { line, pc, disassembly, source }: ShownInstruction, result: string | null): string[] => [
    mark,
    line ? String(line) : "",
    pc,
    disassembly,
    result ?? "",
    paint("dim", printable(source ?? "")),
  ];
  const culprit = row(">", { ...shown, line: line ?? 0 }, null).map((cell) => paint("bold", cell));
  return table([...shown.before.map((each) => row("", each, each.result)), culprit], "lrllll");
}

function instructionLines(shown: Unretired & Location, rows: string[][], line: number | undefined, paint: Paint) {
  const { pc, disassembly, hints } = shown;
  return [
    `${pc}: ${paint("bold", disassembly)}  ${where(shown)}`.trimEnd(),
    "",
    ...(rows.length > 0 ? [...table(rows, "ll"), ""] : []),
    ...listing(shown, line, paint),
    ...(hints.length > 0 ? ["", ...hints.map(({ message }) => `${paint("yellow", "hint:")} ${message}`)] : []),
  ].map(printablePainted);
}

/** The lines that explain a divergence, not indented. */
export function divergenceLines(divergence: Divergence, paint: Paint = plain): string[] {
  return instructionLines(divergence, detailRows(divergence, paint), divergence.instructionLine, paint);
}

/** The same for an instruction that never retired. None, if the record names no such instruction. */
export function unretiredLines({ unretired, stoppedAt }: LockstepRecord, paint: Paint = plain): string[] {
  if (!unretired || !stoppedAt) return [];
  const rows = [...operandRows(unretired, paint), ...sourceRows(unretired)];
  return instructionLines({ ...stoppedAt, ...unretired }, rows, undefined, paint);
}

export function lockstepFooter({ compared, skipped, unchecked, format, verdict }: LockstepRecord): string[] {
  const taken = (Object.keys(UNCHECKED) as (keyof typeof UNCHECKED)[])
    .filter((key) => UNCHECKED[key] && unchecked[key])
    .map((key) => counted(unchecked[key] ?? 0, UNCHECKED[key]));
  const boot = skipped > 0 ? `, after ${count(skipped)} before the entry point` : "";
  return [
    `${counted(compared, "instruction")} agreed${verdict === "diverged" ? " before it" : ""}${boot} (${printable(format)} format).`,
    ...(taken.length > 0 ? [`Taken from the core: ${taken.join(", ")}.`] : []),
    ...(unchecked.omittedResults > 0
      ? [
          `The trace leaves out ${counted(unchecked.omittedResults, "result")}, checked only through later instructions.`,
        ]
      : []),
  ];
}

export function formatLockstep(record: LockstepRecord, paint: Paint = plain): string {
  const { verdict, reason, divergence } = record;
  const colour = verdict === "match" ? "green" : verdict === "diverged" ? "red" : "yellow";
  const title = paint(colour, divergence ? `diverged at line ${divergence.line}` : verdict);
  const details = divergence ? divergenceLines(divergence, paint) : unretiredLines(record, paint);
  const body = details.length > 0 ? ["", ...details.map((line) => line && `  ${line}`), ""] : [];
  return `${[`${title}: ${printable(reason)}`, ...body, ...lockstepFooter(record).map((line) => paint("dim", line))].join("\n")}\n`;
}

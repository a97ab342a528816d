// The coverage model: which classes of instruction have run straight after which, and with what hazard between them.
import { type Family, FIRST_FLOAT, type Form } from "./code/forms.js";
import { destinationOf, registerIn } from "./code/lines.js";
import type { Executed } from "./reference.js";

/** A family, except that a branch is one of two classes. */
export type InstructionClass = Exclude<Family, "branch"> | "taken branch" | "untaken branch";
const PORTS = ["rs1", "rs2", "rs3"] as const;
export type Port = (typeof PORTS)[number];

export const PAIR_HAZARDS = ["none", "rs1", "rs2", "same destination", "same word"] as const;
/** Which of the three reads the result of which. */
export const TRIPLE_HAZARDS = ["none", "second reads first", "third reads second", "third reads first"] as const;

export interface Point {
  readonly classes: readonly InstructionClass[];
  readonly hazard: (typeof PAIR_HAZARDS)[number] | (typeof TRIPLE_HAZARDS)[number];
}

/** The register files through which one class's result can be each operand of another, and the sources that have any. */
type Paths = Readonly<Record<Port | "rd", readonly number[]>> & { readonly ports: readonly Port[] };

/** These can pass an address on unchanged. A jump's link is an address too, but only one of code. */
const CARRIERS: readonly InstructionClass[] = ["alu", "multiply", "divide", "load", "csr"];
const LINKS: readonly InstructionClass[] = ["jump", "indirect jump"];

export const familyOfClass = (name: InstructionClass): Family =>
  name === "taken branch" || name === "untaken branch" ? "branch" : name;
export const isAccess = (name: InstructionClass): boolean => name === "load" || name === "store" || name === "atomic";
export const takesAddress = (name: InstructionClass, port: Port): boolean =>
  port === "rs1" && (isAccess(name) || name === "indirect jump");

const classesOf = (family: Family): InstructionClass[] =>
  family === "branch" ? ["taken branch", "untaken branch"] : [family];

/** Every point that a core with these instructions can reach. */
export class CoverageModel {
  readonly classes: readonly InstructionClass[];
  readonly points: Point[] = [];
  /** The index of each point, by `keyOf`. */
  private readonly indices: Int32Array;
  /** Register files, by class and operand. Each is the number of its first register. */
  private readonly files = new Map<string, Set<number>>();
  /** By the class that writes, and then by the one that reads. */
  private readonly paths = new Map<InstructionClass, Map<InstructionClass, Paths>>();

  constructor(forms: readonly Form[]) {
    const modelled = forms.filter(({ family }) => family !== "special" && family !== "sequence");
    this.classes = [...new Set(modelled.flatMap(({ family }) => classesOf(family)))];
    for (const { family, traits } of modelled)
      for (const { operand, file } of [...traits.sources, ...(traits.destination ? [traits.destination] : [])])
        for (const key of classesOf(family).map((name) => `${name} ${operand}`))
          this.files.set(key, (this.files.get(key) ?? new Set<number>()).add(file === "f" ? FIRST_FLOAT : 0));
    for (const writer of this.classes)
      this.paths.set(writer, new Map(this.classes.map((reader) => [reader, this.findPaths(writer, reader)])));
    const { classes } = this;
    this.indices = new Int32Array(this.keyOf(classes.length + 1, 0, 0, 0)).fill(-1);
    for (const [a, first] of classes.entries())
      for (const [b, second] of classes.entries()) {
        this.addPairs(this.keyOf(classes.length, a, b, 0), first, second);
        for (const [c, third] of classes.entries()) this.addTriples(this.keyOf(a, b, c, 0), first, second, third);
      }
  }

  /** The register files through which one class can give another this operand. */
  filesBetween(writer: InstructionClass, reader: InstructionClass, port: Port | "rd"): readonly number[] {
    return this.paths.get(writer)?.get(reader)?.[port] ?? [];
  }

  portsBetween(writer: InstructionClass, reader: InstructionClass): readonly Port[] {
    return this.paths.get(writer)?.get(reader)?.ports ?? [];
  }

  private findPaths(writer: InstructionClass, reader: InstructionClass): Paths {
    const find = (port: Port | "rd"): number[] => this.findFiles(writer, reader, port);
    const files = { rs1: find("rs1"), rs2: find("rs2"), rs3: find("rs3"), rd: find("rd") };
    return { ...files, ports: PORTS.filter((port) => files[port].length > 0) };
  }

  private findFiles(writer: InstructionClass, reader: InstructionClass, port: Port | "rd"): number[] {
    const carries = CARRIERS.includes(writer) || (LINKS.includes(writer) && reader === "indirect jump");
    if (port !== "rd" && takesAddress(reader, port) && !carries) return [];
    const read = this.files.get(`${reader} ${port}`);
    return [...(this.files.get(`${writer} rd`) ?? [])].filter((file) => read?.has(file));
  }

  /** Returns what takes a program's instructions as they run, and sets the points that they reach to 1. */
  observer(reached: Uint8Array): (executed: Executed) => void {
    const { classes, indices } = this;
    const numbers = new Map<string, number>(classes.map((name, number) => [name, number]));
    const hit = (key: number): void => {
      const index = indices[key] ?? -1;
      if (index >= 0) reached[index] = 1;
    };
    let [a, b, wroteA, wroteB, wordB, bReadsA] = [-1, -1, 0, 0, -1, false];
    return ({ op, isTaken, offset }) => {
      const { family, traits } = op.form;
      const c = numbers.get(family === "branch" ? (isTaken ? "taken branch" : "untaken branch") : family) ?? -1;
      const [wrote, word] = [destinationOf(op), traits.access ? offset >> 2 : -1];
      let [readsA, readsB] = [false, false];
      if (b >= 0 && c >= 0) {
        const pair = this.keyOf(classes.length, b, c, 0);
        for (const source of traits.sources) {
          const register = registerIn(op, source);
          if (register === 0) continue;
          if (register === wroteB && source.operand !== "rs3") hit(pair + (source.operand === "rs1" ? 1 : 2));
          readsB ||= register === wroteB;
          readsA ||= register === wroteA && wroteA !== wroteB;
        }
        if (!readsB) hit(pair);
        if (wrote !== 0 && wrote === wroteB) hit(pair + 3);
        if (word >= 0 && word === wordB) hit(pair + 4);
      }
      if (a >= 0 && b >= 0 && c >= 0) {
        const triple = this.keyOf(a, b, c, 0);
        if (!(bReadsA || readsB || readsA)) hit(triple);
        if (bReadsA) hit(triple + 1);
        if (readsB) hit(triple + 2);
        if (readsA) hit(triple + 3);
      }
      a = b;
      b = c;
      wroteA = wroteB;
      wroteB = wrote;
      wordB = word;
      bReadsA = readsB;
    };
  }

  /** A pair has the number of classes as its `a`. */
  private keyOf(a: number, b: number, c: number, hazard: number): number {
    const { length } = this.classes;
    return ((a * length + b) * length + c) * PAIR_HAZARDS.length + hazard;
  }

  private add(key: number, point: Point): void {
    this.indices[key] = this.points.push(point) - 1;
  }

  private addPairs(key: number, first: InstructionClass, second: InstructionClass): void {
    const shares = (port: Port | "rd"): boolean => this.filesBetween(first, second, port).length > 0;
    const possible = [true, shares("rs1"), shares("rs2"), shares("rd"), isAccess(first) && isAccess(second)];
    for (const [number, hazard] of PAIR_HAZARDS.entries())
      if (possible[number]) this.add(key + number, { classes: [first, second], hazard });
  }

  private addTriples(key: number, ...classes: [InstructionClass, InstructionClass, InstructionClass]): void {
    const feeds = (writer: 0 | 1, reader: 1 | 2): boolean =>
      this.portsBetween(classes[writer], classes[reader]).length > 0;
    const possible = [true, feeds(0, 1), feeds(1, 2), feeds(0, 2)];
    for (const [number, hazard] of TRIPLE_HAZARDS.entries())
      if (possible[number]) this.add(key + number, { classes, hazard });
  }
}

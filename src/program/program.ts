import { basename, dirname, join, resolve, sep } from "node:path";
import { z } from "zod";
import { DEFENCES } from "../checker/marks.js";
import { UsageError } from "../errors.js";
import { filesIn, isFile, isFolder } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { checkTable, readToml, sizeSchema, strictTable } from "../files/toml.js";
import { CSR_NAMES } from "../isa/csrs.js";
import { expandShorthand, KNOWN_NAMES } from "../isa/extensions.js";
import { splitWords } from "../process/words.js";
import { didYouMean } from "../suggest.js";
import { C_IDENTIFIER, isFreeName } from "./embed.js";
import { isExpectation } from "./output-names.js";
import { isSource, matchingSources, sourcesInMakefile } from "./source-lists.js";

export { isSource };

const identifier = z.string().regex(C_IDENTIFIER, "must be a C identifier");

function knownName(what: string, names: readonly string[], alsoKnown?: RegExp) {
  const error = ({ input }: { input?: unknown }): string =>
    `names no known ${what}.${didYouMean(String(input), names)}`.replace(/\.$/, "");
  return z
    .string()
    .toLowerCase()
    .refine((name) => names.includes(name) || alsoKnown?.test(name), { error });
}

export const LIBC_CHOICES = ["libmin", "toolchain"] as const;
export type Libc = (typeof LIBC_CHOICES)[number];

/** The value of `stdin` for a program that reads the keyboard. */
export const CONSOLE_INPUT = "console";

const varyingLines = z
  .array(
    z
      .string()
      .regex(/^[^\r\n\0]*\S[^\r\n\0]*$/, "must be some text from one line")
      .max(200),
    {
      error: 'must be a list of texts, such as ["Total ticks"]',
    },
  )
  .max(100)
  .optional();
const macros = z.record(
  identifier,
  z.union([z.string(), z.number(), z.boolean()], { error: "must be a string or a number" }),
);

const symbolNames = z
  .union(
    [
      z
        .string()
        .min(1)
        .transform((name) => [name]),
      z.array(z.string().min(1)),
    ],
    {
      error: 'must be a name or a list of names, such as ["idle"]',
    },
  )
  .optional();

const programSchema = strictTable({
  description: z.string().default(""),
  points_to: z.string().optional(),
  sources: z.array(z.string()).min(1).optional(),
  include: z.array(z.string()).default([]),
  libraries: z.array(z.string().min(1)).default([]),
  cflags: z
    .union([z.string().transform((text) => splitWords(text)), z.array(z.string())], {
      error: "must be a list of flags, or one string of them",
    })
    .default([]),
  libc: z.enum(LIBC_CHOICES).optional(),
  stdin: z.string().optional(),
  // These three are for generated programs.
  image: z.string().optional(),
  skipped: z.string().optional(),
  cases_left_out: z.int().min(1).optional(),
  defines: macros.default({}),
  varies: varyingLines,
  needs: strictTable({
    arch: z.enum(["riscv", "arm", "avr", "host"]).optional(),
    heap: sizeSchema.default(0),
    stack: sizeSchema.optional(),
    int_bits: z.literal([16, 32]).default(16),
    double_bits: z.literal([32, 64]).default(32),
    extensions: z
      .array(knownName("extension", KNOWN_NAMES, /^x\w+$/))
      .transform((names) => names.flatMap(expandShorthand))
      .optional(),
    csrs: z
      .union([z.boolean(), z.array(knownName("CSR", CSR_NAMES))], {
        error: "must be true, or a list of the names of CSRs",
      })
      .optional(),
    user_mode: z.boolean().optional(),
    pmp_entries: z.int().min(0).max(64).optional(),
    /** For a generated program: a need that its generator has found the target not to meet. */
    unmet: z.string().min(1).optional(),
    seconds: z.number().min(0).max(86_400).default(0),
  }).prefault({}),
  attack: strictTable({ stopped_by: z.enum(DEFENCES), stopped_output: z.string() }).optional(),
  embed: z.record(identifier.refine(isFreeName, "already has a meaning in C"), z.string()).default({}),
  inject: strictTable({
    from: symbolNames,
    until: symbolNames,
    result: symbolNames,
    detected: symbolNames,
    goal: symbolNames,
    self_checking: z.boolean().optional(),
  }).optional(),
  bench: strictTable({
    unit: z.string().min(1).default("iterations"),
    small_heap: sizeSchema.optional(),
    defines: macros.optional(),
    varies: varyingLines,
  }).prefault({}),
});

type ProgramFile = z.output<typeof programSchema>;
export type Needs = Omit<ProgramFile["needs"], "stack"> & {
  readonly stack: number;
  /** Nobody has said how deep the stack goes, so `stack` may be too small. Shipped programs all keep to the default. */
  readonly stackIsGuessed: boolean;
};

const DEFAULT_STACK_BYTES = 2048;

export interface Program {
  readonly name: string;
  readonly suite: string | undefined;
  /** Absolute, like every path here. */
  readonly folder: string;
  /** The path of its .out file, without the ending. Single-file tests share a folder, but not this. */
  readonly stem: string;
  readonly description: string;
  /** What a failure of this program says about the target, in plain words. */
  readonly pointsTo: string | undefined;
  readonly sources: readonly string[];
  /** In a folder of single-file tests: the sources with no `main`. Each is linked if the test needs it. */
  readonly sharedSources?: readonly string[];
  /** Folders of headers, besides its own. */
  readonly includes?: readonly string[];
  /** Paths of archives and objects, and `-l` flags. */
  readonly libraries?: readonly string[];
  readonly cflags?: readonly string[];
  /** These follow even the user's flags, for its own sources. */
  readonly lastFlags?: readonly string[];
  /** In place of the config's. */
  readonly libc?: Libc;
  /** A file's path, or CONSOLE_INPUT. Without either, standard input is empty. */
  readonly stdin?: string;
  /** An ELF that is run as it is, for a program that takes no compiler. The sources are then its listing. */
  readonly image?: string;
  /** For an `image` that was built elsewhere. The file holds the signature that it must leave. */
  readonly prebuilt?: { readonly signatureFile: string | undefined };
  /** Why it could not be generated for this target. */
  readonly skipped?: string;
  /** How many of its cases the target has no room or no instructions for. */
  readonly casesLeftOut?: number;
  readonly defines: ProgramFile["defines"];
  /** A line of its output that holds one of these texts is not checked. */
  readonly varies?: readonly string[];
  readonly needs: Needs;
  /** Files to embed, by the name that the program knows each by. */
  readonly embed: Readonly<Record<string, string>>;
  readonly bench: ProgramFile["bench"];
  /** Defaults for the flags of `inject`. */
  readonly inject?: ProgramFile["inject"];
  /** For a demonstration of an attack, whose .out file holds what it prints when the hijack succeeds. */
  readonly attack?: ProgramFile["attack"];
  readonly outFile: string | undefined;
  readonly hashFile: string | undefined;
}

export const isProgramFile = (name: string): boolean => name.toLowerCase() === "program.toml";

/** `<name>.out` in any letter case or, in a folder that was copied or renamed, the only file of that kind. */
function findExpectation(folder: string, files: string[], ending: string): string | undefined {
  const candidates = files.filter((file) => file.toLowerCase().endsWith(ending));
  const named = candidates.find((file) => file.toLowerCase() === basename(folder).toLowerCase() + ending);
  const others = candidates.filter(isExpectation);
  const found = named ?? (others.length === 1 ? others[0] : undefined);
  return found && join(folder, found);
}

/** With every setting at its default. */
export function programWithoutSources(name: string, stem: string): Program {
  const { description, defines, needs, bench } = programSchema.parse({});
  return {
    ...{ name, suite: undefined, folder: dirname(stem), stem, description, pointsTo: undefined, sources: [] },
    ...{ defines, bench, embed: {}, outFile: undefined, hashFile: undefined },
    needs: { ...needs, stack: DEFAULT_STACK_BYTES, stackIsGuessed: true },
  };
}

export function loadProgram(path: string, suite?: string): Program {
  const folder = resolve(path);
  const files = filesIn(folder);
  const settingsName = files.find(isProgramFile);
  const settingsPath = join(path, settingsName ?? "");
  const settings = checkTable(programSchema, settingsName ? readToml(settingsPath) : {}, () => settingsPath);
  const existing = (file: string): string => {
    if (isFile(resolve(folder, file))) return resolve(folder, file);
    throw new UsageError(
      `${settingsPath} names "${file}", which is not a file. Give its path from the program's folder.`,
    );
  };
  const named = (entry: string): string[] => {
    const found = entry.includes("*") ? matchingSources(folder, entry) : [existing(entry)];
    if (found.length > 0) return found;
    throw new UsageError(`${settingsPath}: no source matches "${entry}". Give its path from the program's folder.`);
  };
  const includeFolder = (entry: string): string => {
    if (isFolder(resolve(folder, entry))) return resolve(folder, entry);
    throw new UsageError(
      `${settingsPath} names "${entry}", which is not a folder. Give its path from the program's folder.`,
    );
  };
  const library = (entry: string): string =>
    /[\\/]|\.(a|o|so)$/.test(entry) ? existing(entry) : `-l${entry.replace(/^-l/, "")}`;
  const listed = settings.sources?.flatMap(named) ?? sourcesInMakefile(folder, files);
  const sources = [...new Set(listed ?? files.filter(isSource).map(existing))];
  const stdin = settings.stdin ?? files.find((file) => file.toLowerCase() === `${basename(folder).toLowerCase()}.in`);
  if (sources.length === 0) {
    const other = files.find((file) => /\.(C|cc|cpp|cxx|asm)$/.test(file));
    const remedy = other ? `If ${other} is C or assembly, rename it.` : "Name a program's folder.";
    throw new UsageError(`${path} holds no .c or .S file. ${remedy}`);
  }
  const stray = sources.find((source) => !isSource(source));
  if (stray)
    throw new UsageError(`${settingsPath}: ${basename(stray)} is not a .c or .S file. Take it out of sources.`);
  return {
    name: basename(folder),
    suite,
    folder,
    stem: join(folder, basename(folder)),
    description: settings.description,
    pointsTo: settings.points_to,
    sources,
    includes: settings.include.map(includeFolder),
    libraries: settings.libraries.map(library),
    cflags: settings.cflags.map((flag) => flag.replaceAll("{here}", () => folder)),
    libc: settings.libc,
    stdin: stdin === undefined || stdin === CONSOLE_INPUT ? stdin : existing(stdin),
    ...(settings.image && { image: existing(settings.image) }),
    ...(settings.skipped && { skipped: settings.skipped }),
    ...(settings.cases_left_out && { casesLeftOut: settings.cases_left_out }),
    defines: settings.defines,
    varies: settings.varies,
    needs: {
      ...settings.needs,
      stack: settings.needs.stack ?? DEFAULT_STACK_BYTES,
      stackIsGuessed: settings.needs.stack === undefined && !folder.startsWith(shippedPath("guest") + sep),
    },
    bench: settings.bench,
    ...(settings.inject && { inject: settings.inject }),
    embed: Object.fromEntries(Object.entries(settings.embed).map(([name, file]) => [name, existing(file)])),
    attack: settings.attack,
    outFile: findExpectation(folder, files, ".out"),
    hashFile: findExpectation(folder, files, ".hash"),
  };
}

export const ARCH_SPECIFIC = /^(.*)\.(riscv|arm|avr|host)\.[cSs]$/;

/** `x.riscv.S` is built only for that architecture, and there takes the place of `x.c`. */
export function sourcesFor({ sources }: Pick<Program, "sources">, arch: string): string[] {
  const replaced = sources.map((source) => ARCH_SPECIFIC.exec(source)).filter((match) => match?.[2] === arch);
  return sources.filter((source) => {
    const own = ARCH_SPECIFIC.exec(source)?.[2];
    return own ? own === arch : !replaced.some((match) => source === `${match?.[1]}.c`);
  });
}

// Turns generated programs into folders on disk, split where the target's memory calls for it.
import { join } from "node:path";
import { foldersIn } from "../files/folders.js";
import { settingsOf, type Target } from "../target/load.js";
import type { GeneratedProgram, ProgramFiles } from "./generated.js";
import { parsePartName } from "./parts.js";
import { loadProgram, type Program } from "./program.js";

/** Gives generated files a folder on disk, and returns its path. For a key that it knows, it need not generate them. */
export interface FolderStore {
  (key: unknown, generate: () => ProgramFiles): Promise<string>;
  /** Builds a program, and says how many more bytes of code would fit. Without it, no program is split. */
  readonly measure?: (probe: Program) => Promise<number | undefined>;
}

function nested(programs: Readonly<Record<string, ProgramFiles>>): ProgramFiles {
  return Object.fromEntries(
    Object.entries(programs).flatMap(([name, files]) =>
      Object.entries(files).map(([file, contents]) => [join(name, file), contents]),
    ),
  );
}

const partNumber = (name: string): number => parsePartName(name)?.number ?? 0;

/** Returns what loads a program of this suite: the whole of it, or its parts in order. */
export function generatedLoader(
  suite: string,
  target: Target,
  store: FolderStore,
): (program: GeneratedProgram) => Promise<Program[]> {
  const spareBeside = new Map<GeneratedProgram, number | undefined>();

  async function measure(probe: GeneratedProgram): Promise<number | undefined> {
    if (store.measure && !spareBeside.has(probe))
      spareBeside.set(probe, await store.measure((await load(probe))[0] as Program));
    return spareBeside.get(probe);
  }

  async function load({ name, dependsOn, files, splitting, parts }: GeneratedProgram): Promise<Program[]> {
    const spareBytes = splitting && (await measure(splitting.probe));
    const folder = await store([suite, name, dependsOn ?? settingsOf(target), spareBytes], () =>
      nested(splitting && spareBytes !== undefined ? splitting.parts(spareBytes) : (parts?.() ?? { [name]: files() })),
    );
    return foldersIn(folder)
      .sort((a, b) => partNumber(a) - partNumber(b))
      .map((part) => loadProgram(join(folder, part), suite));
  }

  return load;
}

// Which source may define each standard name: Firstlight's own, which stand on libmin, and then musl's.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { filesIn } from "../../files/folders.js";
import { shippedPath } from "../../files/shipped.js";
import { findBundle } from "../bundled.js";
import { stampOf } from "../compiler.js";
import { identifiersIn, namesInSource } from "../source-names.js";
import type { BuildTools } from "../tools.js";
import { muslPath } from "./headers.js";

export const libcPath = (...names: string[]): string => shippedPath("guest", "libc", ...names);

/** The files of musl that need no operating system, by folder. */
const MUSL_SOURCES: Record<string, RegExp> = {
  complex: /./,
  ctype: /./,
  errno: /^strerror/,
  fenv: /./,
  internal: /^(floatscan|intscan|shgetc)/,
  locale: /^(__lctrans|c_locale|langinfo|localeconv|wcscoll|wcsxfrm)/,
  math: /./,
  misc: /^(basename|dirname|getopt)/,
  multibyte: /./,
  prng: /./,
  regex: /^(fnmatch|reg|tre)/,
  search: /./,
  stdio:
    /^(?!__(fclose_ca|fdopen|fopen|lockfile|std)|v?dprintf|f(re)?open\.|f(try|un)?lockfile|p(open|close)|re(move|name)|setvbuf|std|te?mp)/,
  stdlib: /./,
  string: /./,
  time: /^(__(month|secs|tm|year)_|asctime|ctime|difftime|gmtime|localtime|mktime|str[fp]time|timegm|wcsftime)/,
};

/** Names that musl's sources define under a macro's name. */
const RENAMED = { __fsmu8: "multibyte/internal.c", __signgam: "math/signgam.c" };

/** musl's maths sets no errno. So names/math.c defines the function, and calls musl's with this before its name. */
export const QUIET = "libc__quiet_";

/** libmin itself has these, since compilers call them unasked. */
const IMPLICIT = /^(mem(cpy|move|set|cmp)|strlen)$/;
const NO_FUNCTION = /^(lib(min|targ)_.*|[A-Z\d_]+|char|const|double|float|int|long|struct|unsigned|void|\w+_t)$/;

const sourcesIn = (folder: string): string[] =>
  filesIn(folder).flatMap((name) => (/\.[cS]$/.test(name) ? [join(folder, name)] : []));

/** In guest/libc/names, a definition starts with a macro whose arguments hold its name. */
function namesProvided(path: string): string[] {
  const heads = readFileSync(path, "utf8").match(/^[A-Z_]+\([^)]*\)/gm) ?? [];
  return identifiersIn(heads.join(" "));
}

function namesDefined(path: string): string[] {
  const text = readFileSync(path, "utf8");
  if (path.endsWith(".S")) return [...text.matchAll(/^ +function (\w+)/gm)].map(([, name = ""]) => name);
  const aliases = [...text.matchAll(/^weak_alias\(\w+, *(\w+)/gm)].map(([, name = ""]) => name);
  const functions = [...text.matchAll(/^(?!static\b)\w[^(=;\n]*?(\w+)\)?\(/gm)].map(([, name = ""]) => name);
  const data = [...text.matchAll(/^(?!static\b|extern\b|typedef\b)\w[^(\n]*[=;]/gm)].length > 0;
  return [...aliases, ...functions, ...(data ? namesInSource(path, []).names : [])];
}

function listSources(): [string, string[]][] {
  const musl = Object.entries(MUSL_SOURCES).flatMap(([folder, wanted]) =>
    sourcesIn(muslPath("src", folder)).filter((path) => wanted.test(basename(path))),
  );
  const listed: (readonly [string, readonly string[]])[] = [
    ...sourcesIn(libcPath("names")).map((path) => [path, namesProvided(path)] as const),
    ...sourcesIn(libcPath("parts")).map((path) => [path, namesDefined(path)] as const),
    ...Object.entries(RENAMED).map(([name, path]) => [muslPath("src", path), [name]] as const),
    // A file's own name is the likeliest, and spares the compiling of files that only have a stand-in.
    ...musl.map((path) => [path, [basename(path, ".c")]] as const),
    ...sourcesIn(muslPath("src", "math")).map((path) => [path, [QUIET + basename(path, ".c")]] as const),
    ...musl.map((path) => [path, namesDefined(path)] as const),
  ];
  const sources = new Map<string, Set<string>>();
  for (const [path, names] of listed)
    for (const name of names.filter((each) => !IMPLICIT.test(each) && !NO_FUNCTION.test(each)))
      sources.set(name, (sources.get(name) ?? new Set()).add(path));
  return [...sources].map(([name, paths]) => [name, [...paths]]);
}

/** A name may have a source too many, so the object has the last word. Empty without the bundled compiler. */
export type Catalogue = ReadonlyMap<string, readonly string[]>;

let known: Promise<Catalogue> | undefined;

export function catalogue(tools: BuildTools): Promise<Catalogue> {
  const found = findBundle();
  if (!found) return Promise.resolve(new Map());
  const own = ["names", "parts"].flatMap((folder) => sourcesIn(libcPath(folder)));
  const key = ["libc", [found.zig, ...own].map(stampOf), Object.values(MUSL_SOURCES).join(), String(listSources)];
  known ??= tools.probe(key, async () => listSources()).then((entries) => new Map(entries));
  return known;
}

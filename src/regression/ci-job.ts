// `init ci`: a job that runs the suites on every change, and holds each run against the default branch's last.
import { existsSync } from "node:fs";
import { basename, isAbsolute, join, relative } from "node:path";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { readText } from "../files/text.js";
import { writeAtomically } from "../files/write.js";
import { joinWords } from "../process/words.js";
import { runsOutside } from "../run/runners/outside.js";
import { loadTarget, type Target } from "../target/load.js";
import { commandsIn } from "../target/runner.js";
import { githubJob, gitlabJob, type JobParts } from "./ci-texts.js";

export interface CiOptions {
  /** The default is the one that the folder shows signs of. */
  readonly service?: string;
  readonly target?: string;
  readonly programs?: readonly string[];
  /** What `npm install` takes to get Firstlight. It is not needed where package.json has it. */
  readonly install?: string;
  /** As fractions. */
  readonly failOver?: number;
  readonly failOverSize?: number;
  /** The time limit of the run itself. */
  readonly minutes?: number;
  readonly out?: string;
}

const SERVICES = {
  github: { file: join(".github", "workflows", "firstlight.yml"), text: githubJob },
  gitlab: { file: ".gitlab-ci.yml", text: gitlabJob },
};

const PACKAGES_BY_TOOL: readonly (readonly [RegExp, string])[] = [
  [/^verilator$/, "verilator make g++"],
  [/^(iverilog|vvp)$/, "iverilog"],
  [/^(make|ghdl|yosys)$/, "$&"],
  [/^riscv64-unknown-elf-gcc$/, "gcc-riscv64-unknown-elf"],
  [/^arm-none-eabi-gcc$/, "gcc-arm-none-eabi"],
  [/^avr-gcc$/, "gcc-avr avr-libc"],
];

/** Debian's and Ubuntu's packages for the tools that the target names. */
function packagesFor(target: Target): string[] {
  const runner = runsOutside(target) ? target.runner : undefined;
  const commands = [target.cc ?? "", ...(runner ? commandsIn(runner) : []), ...(runner?.build?.command ?? [])];
  const words = commands.flatMap((command) => command.split(/\s+/)).map((word) => basename(word));
  const found = words.flatMap((word) =>
    PACKAGES_BY_TOOL.flatMap(([tool, packages]) => (tool.test(word) ? word.replace(tool, packages).split(" ") : [])),
  );
  return [...new Set([...found, ...(runner?.package?.split(/\s+/) ?? [])])].filter((name) => /^[\w.+-]+$/.test(name));
}

function serviceOf({ service }: CiOptions): keyof typeof SERVICES {
  const remote = isFile(join(".git", "config")) ? readText(join(".git", "config")) : "";
  const likely = existsSync(SERVICES.gitlab.file) || /gitlab/i.test(remote) ? "gitlab" : "github";
  const name = service?.toLowerCase() ?? likely;
  if (name === "github" || name === "gitlab") return name;
  throw new UsageError(`There is no service "${service}". Write github or gitlab.`);
}

const isDependency = (): boolean => isFile("package.json") && /"firstlight"\s*:/.test(readText("package.json"));

/** The job runs in another checkout, so a path must lead there from the repository's top. */
function inRepository(word: string): string {
  const path = existsSync(word) ? relative("", word).replaceAll("\\", "/") || "." : word;
  if (path.startsWith("../") || isAbsolute(path))
    throw new UsageError(
      `${word} is outside this folder, so the job would not have it. Run init ci at the repository's top.`,
    );
  if (/\$\{\{|[\r\n]/.test(path)) throw new UsageError(`${word} cannot be written safely in a job. Rename it.`);
  return existsSync(word) && !path.includes("/") ? `./${path}` : path;
}

function partsOf(options: CiOptions): JobParts {
  const { programs = [], install, failOver, failOverSize, minutes = 50 } = options;
  const target = options.target ?? ["target.toml", join("bench", "target.toml")].find(isFile);
  const limits = Object.entries({ "--fail-over": failOver, "--fail-over-size": failOverSize }).flatMap(
    ([flag, share]) => (share === undefined ? [] : [flag, `${Number((100 * share).toPrecision(10))}%`]),
  );
  const source = install && inRepository(install);
  return {
    packages: packagesFor(loadTarget(target)),
    install: source
      ? `npm install --no-save ${joinWords([source])}`
      : existsSync("package-lock.json")
        ? "npm ci"
        : "npm install",
    run: joinWords([...programs.map(inRepository), ...(target ? ["--target", inRepository(target)] : [])]),
    limits: limits.join(" "),
    minutes,
  };
}

/** Writes the job, and returns its path with whatever is left to do. It never overwrites. */
export function initCi(options: CiOptions = {}): { path: string; steps: string[] } {
  const service = serviceOf(options);
  const { file, text } = SERVICES[service];
  const isIncluded = service === "gitlab" && options.out === undefined && existsSync(file);
  const path = options.out ?? (isIncluded ? "firstlight.gitlab-ci.yml" : file);
  if (existsSync(path)) throw new UsageError(`${path} exists already. Remove it, or choose another --out.`);
  writeAtomically(path, text(partsOf(options)));
  const dependency = "The job takes Firstlight from package.json. Add it: npm install --save-dev GIT-URL-OR-TARBALL";
  return {
    path,
    steps: [
      ...(isIncluded ? [`Add this to ${file}:    include: ${path}`] : []),
      ...(options.install || isDependency() ? [] : [dependency]),
    ],
  };
}

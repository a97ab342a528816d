import { subscribe } from "node:diagnostics_channel";
import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { guardOutputs } from "./overwrite.js";

interface Entry {
  readonly summary: string;
  /** The module's `define` adds the arguments, options and action. Only the command that runs is loaded. */
  readonly load: () => Promise<{ define(command: Command): void }>;
}

export const COMMANDS: Record<string, Entry> = {
  run: { summary: "build programs, run them and check their output", load: () => import("./run.js") },
  fuzz: { summary: "run random programs, and shrink those that fail", load: () => import("./fuzz.js") },
  build: { summary: "write programs' images and a manifest into a folder", load: () => import("./build.js") },
  exec: { summary: "run one ELF on the built-in simulator", load: () => import("./exec.js") },
  lockstep: { summary: "find the first wrong instruction in a core's trace", load: () => import("./lockstep.js") },
  bisect: { summary: "find the file, flag and function that a compiler gets wrong", load: () => import("./bisect.js") },
  debug: { summary: "start a program halted, with GDB attached", load: () => import("./debug.js") },
  inject: { summary: "run a campaign of bit flips, or replay one of them", load: () => import("./inject.js") },
  analyze: { summary: "show what turns a bit flip into a failure", load: () => import("./analyze.js") },
  doctor: { summary: "check a target's compiler, runner, console, exit and timer", load: () => import("./doctor.js") },
  bench: { summary: "time programs, verify every run, and score them", load: () => import("./bench.js") },
  compare: { summary: "compare bench records, configs or targets", load: () => import("./compare.js") },
  report: { summary: "make a page, Markdown or CSV from records and campaigns", load: () => import("./report.js") },
  audit: { summary: "check a log of CoreMark, CoreMark-PRO or nbench", load: () => import("./audit.js") },
  port: { summary: "write CoreMark's porting layer for a target", load: () => import("./port.js") },
  "check-hardening": {
    summary: "list what a Cortex-M ELF leaves unprotected",
    load: () => import("./check-hardening.js"),
  },
  list: { summary: "show the programs, targets and configs", load: () => import("./list.js") },
  init: { summary: "write a test bench for a core, or start a program or target", load: () => import("./init.js") },
  embed: { summary: "turn a file into a C header", load: () => import("./embed.js") },
  clean: { summary: "empty the build cache", load: () => import("./clean.js") },
};

/** The command line, with the flags of only the command that is wanted. */
export async function commandLine(wanted: string | undefined): Promise<Command> {
  const program = new Command("firstlight")
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .hook("preAction", (_, command) => guardOutputs(command))
    .configureOutput({
      // Commander puts its "Did you mean" on a second line.
      outputError: (message, write) =>
        write(
          `firstlight: ${message
            .replace(/^error: /, "")
            .trim()
            .replace(/\n/g, " ")}\n`,
        ),
    });
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name === wanted) (await load()).define(command);
  }
  return program;
}

export async function runCommand(words: readonly string[]): Promise<void> {
  const wanted = words[0] === "help" ? words[1] : words[0];
  const program = await commandLine(wanted);
  subscribe("firstlight:simulator-build", (news) => process.stderr.write(`firstlight: ${news}\n`));
  // Commander answers `help rnu` with the whole list, but `rnu` with a suggestion.
  const isUnknownTopic = words[0] === "help" && wanted !== undefined && wanted !== "help" && !(wanted in COMMANDS);
  await program.parseAsync(isUnknownTopic ? [wanted] : words, { from: "user" });
}

// What the words after `compare` name: saved records or campaigns, or configs and targets to measure.
import { allConfigs, findConfig } from "../build/config.js";
import { UsageError } from "../errors.js";
import { hasCampaignPlan } from "../faults/campaign/layout.js";
import { filesIn, isFile, isFolder } from "../files/folders.js";
import type { Setup } from "../measure/compare-setups.js";
import { shippedTargetNames } from "../target/load.js";

export interface SetupsRequest {
  readonly kind: "setups";
  readonly setups: readonly Setup[];
  readonly programs: string[];
}

export type CompareRequest = SetupsRequest | { readonly kind: "records"; readonly paths: readonly string[] };

interface Lists {
  readonly target?: readonly string[];
  readonly config?: readonly string[];
}

type WordKind = "config" | "target" | "record" | "other";

const isIni = (name: string): boolean => /\.ini$/i.test(name);

/** A folder that `inject` made, a PULSE INI file, or a folder with one. */
export function namesCampaign(word: string): boolean {
  return isFolder(word) ? hasCampaignPlan(word) || filesIn(word).some(isIni) : isIni(word);
}

function kindOf(word: string): WordKind {
  const name = word.toLowerCase();
  if (allConfigs().some((config) => config.name.toLowerCase() === name)) return "config";
  if (shippedTargetNames().includes(name) || name.endsWith(".toml")) return "target";
  return isFile(word) || /[\\/]|\.json$/.test(name) ? "record" : "other";
}

/** Every target with every config. */
function setupsOf({ target: targets, config: configs }: Lists, programs: string[]): SetupsRequest {
  const setups = (targets ?? [undefined]).flatMap((target) =>
    (configs ?? [undefined]).map((config) => ({ target, config })),
  );
  return { kind: "setups", setups, programs };
}

export function readRequest(words: readonly string[], lists: Lists): CompareRequest {
  const [a, b] = words;
  const kinds = words.map(kindOf);
  const hasList = [lists.target, lists.config].some((list) => list && list.length > 1);
  if (hasList && kinds[0] !== "config" && kinds[0] !== "target") return setupsOf(lists, [...words]);
  if (a === undefined) return { kind: "records", paths: [] };
  if (b === undefined)
    throw new UsageError("There is nothing to compare with. Name two or more records, configs or targets.");
  // A config or a target keeps its meaning beside another, even if folders of campaigns have their names.
  const areSetups = kinds[0] === kinds[1] && (kinds[0] === "config" || kinds[0] === "target");
  if (!areSetups && [a, b].some(namesCampaign)) return { kind: "records", paths: words };
  if (kinds[0] !== kinds[1] || kinds[0] === "other") {
    if (!kinds.slice(0, 2).includes("record"))
      for (const word of [a, b]) if (kindOf(word) === "other") findConfig(word);
    const [named, other] = kinds[0] === "other" ? [b, a] : [a, b];
    throw new UsageError(
      `${named} names a ${kindOf(named)}, and ${other} does not. Give two records, two configs or two targets.`,
    );
  }
  const kind = kinds[0] as Exclude<WordKind, "other">;
  // After the first two, a folder is a program even if a config has its name.
  const end = words.findIndex((word, index) => index >= 2 && (kinds[index] !== kind || isFolder(word)));
  const [sides, programs] = end < 0 ? [words, []] : [words.slice(0, end), words.slice(end)];
  if (kind === "record") {
    if (programs.length > 0) throw new UsageError(`Records are compared as they stand. Leave out ${programs[0]}.`);
    return { kind: "records", paths: sides };
  }
  if (lists[kind]) throw new UsageError(`A and B are the ${kind}s. Leave out --${kind}.`);
  return setupsOf({ ...lists, [kind]: sides }, programs);
}

// A job's folder. Each file in it appears by one rename and never changes.
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { UsageError } from "../errors.js";
import { isFile, isFolder } from "../files/folders.js";
import { readText } from "../files/text.js";
import { writeAtomically } from "../files/write.js";
import type { Job, JobKind, JobPlan } from "./job.js";
import { PLAN_FILE } from "./layout.js";

const MOST_FILE_BYTES = 256 << 20;

export const hasPlan = (folder: string): boolean => isFile(join(folder, PLAN_FILE));

export const readJobText = (path: string): string => readText(path, MOST_FILE_BYTES);
export const readJobFile = (path: string): ReturnType<typeof parseJobFile> => parseJobFile(readJobText(path));

/** Undefined if the text is not JSON. */
export function parseJobFile(text: string): Readonly<Record<string, unknown>> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

export async function loadKind(module: string): Promise<JobKind> {
  return (await import(pathToFileURL(module).href)).kind;
}

export function openJob<Plan extends JobPlan, Result>(kind: JobKind<Plan, Result>, folder: string): Job<Plan, Result> {
  const { name, command } = kind;
  if (!hasPlan(folder))
    throw new UsageError(`${folder} holds no ${name}. Name a folder that \`firstlight ${command}\` made.`);
  const path = join(folder, PLAN_FILE);
  const plan = readJobFile(path);
  if (plan?.kind === name && typeof plan.schema === "number" && plan.schema > 1)
    throw new UsageError(`${path} is from a newer Firstlight (schema ${plan.schema}). Use that version.`);
  const damage = plan ? kind.damageIn(plan) : "it is not JSON";
  if (damage)
    throw new UsageError(
      `${path} is damaged, edited or no ${name}'s plan: ${damage}. Restore it, or start in a new folder.`,
    );
  return { folder: resolve(folder), plan: plan as unknown as Plan, kind };
}

/**
 * Starts a job in a new or empty folder, or takes up the one that is there. `differenceFrom` says, in words, what makes
 * a stored plan with another digest a different job; undefined means that it is the same job after all.
 */
export function establishJob<Plan extends JobPlan, Result>(
  kind: JobKind<Plan, Result>,
  folder: string,
  plan: Plan,
  differenceFrom: (stored: Plan) => string | undefined = () => "a different plan",
): Job<Plan, Result> {
  if (!hasPlan(folder)) {
    if (existsSync(folder) && (!isFolder(folder) || readdirSync(folder).some((name) => !name.startsWith("."))))
      throw new UsageError(
        `${folder} exists, and is neither a ${kind.name} nor an empty folder. Choose another --out.`,
      );
    writeAtomically(join(folder, PLAN_FILE), `${JSON.stringify(plan, null, 2)}\n`);
  }
  const job = openJob(kind, folder);
  const difference = job.plan.digest === plan.digest ? undefined : differenceFrom(job.plan);
  if (difference) throw new UsageError(`${folder} holds a ${kind.name} with ${difference}. Choose another --out.`);
  return job;
}

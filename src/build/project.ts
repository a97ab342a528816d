// A project's firstlight.toml. docs/configs.md explains each key.
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { DEFENCES } from "../checker/marks.js";
import { isFile } from "../files/folders.js";
import { checkTable, readToml, strictTable } from "../files/toml.js";
import { LIBC_CHOICES } from "../program/program.js";

export const PROJECT_FILE = "firstlight.toml";

const compiler = z.string().trim().min(1);
const commandTemplate = z.union([compiler, z.array(z.string()).min(1)], {
  error: "must be a command, as one string or a list of words",
});
const configName = z.string().regex(/^\w[\w.+-]*$/, "must be a name of letters, digits and . _ + -");

const configSchema = strictTable({
  description: z.string().optional(),
  extends: z.string().default("baseline"),
  cc: z
    .union([compiler, z.record(z.string(), compiler)], {
      error: "must be a compiler's name, or a table of them by architecture or target",
    })
    .optional(),
  cflags: z
    .union([z.string(), z.array(z.string())], { error: "must be a list of flags, or one string of them" })
    .default([]),
  compile: commandTemplate.optional(),
  assemble: commandTemplate.optional(),
  runtime_cc: compiler.optional(),
  libc: z.enum(LIBC_CHOICES).optional(),
  defences: z.array(z.enum(DEFENCES)).optional(),
});

const projectSchema = strictTable({ configs: z.record(configName, configSchema).default({}) });

export type ConfigTable = z.output<typeof configSchema>;
export type Project = z.output<typeof projectSchema> & { readonly path: string };

/** The project file in a folder, or in the nearest one above it. */
export function findProject(from = "."): Project | undefined {
  for (let folder = resolve(from); ; folder = dirname(folder)) {
    const path = join(folder, PROJECT_FILE);
    if (isFile(path)) return { ...checkTable(projectSchema, readToml(path), () => path), path };
    if (folder === dirname(folder)) return undefined;
  }
}

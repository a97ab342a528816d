import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { filesUnder, foldersIn } from "../files/folders.js";
import { shippedPath } from "../files/shipped.js";
import { writeAtomically } from "../files/write.js";
import type { FolderStore } from "../program/generated-folders.js";
import type { Program } from "../program/program.js";
import type { Builder } from "./builder.js";
import { type Cache, digest } from "./cache.js";
import { spareCodeBytes } from "./spare-memory.js";

/** Covers all that a generator may consist of or read: our own code, as it is running, and the guest's. */
function ownFingerprint(): string {
  const code = filesUnder(shippedPath(import.meta.url.endsWith(".ts") ? "src" : "dist"));
  const guest = foldersIn(shippedPath("guest")).filter((name) => name !== "programs");
  const files = [
    ...code.filter((path) => /(?<!\.d)\.[jt]s$/.test(path)),
    ...guest.flatMap((name) => filesUnder(shippedPath("guest", name))),
  ];
  return digest(Buffer.concat(files.map((path) => readFileSync(path))));
}

let fingerprint: string | undefined;

/**
 * Generating a suite takes as long as running it, so the cache notes which folder each key led to. The folders are
 * named by their contents: a new version of Firstlight generates them again, but rebuilds only those that differ.
 * `builder` is called only on a target whose memory is small, to split programs so that they fit what it builds.
 */
export function generatedStore(cache: Cache, builder?: () => Promise<Builder>): FolderStore {
  const store: FolderStore = async (key, generate) => {
    fingerprint ??= ownFingerprint();
    const note = cache.pathOf("generated", [fingerprint, cache.folder, key]);
    const known = existsSync(note) ? readFileSync(note, "utf8") : undefined;
    if (known && dirname(known) === join(cache.folder, "sources") && cache.has(known)) return known;
    const folder = await cache.store(generate());
    writeAtomically(note, folder);
    return folder;
  };
  const measure = builder && (async (probe: Program) => spareCodeBytes(await builder(), probe));
  return Object.assign(store, { measure });
}

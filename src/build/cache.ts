import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { onExit } from "signal-exit";
import { UsageError } from "../errors.js";
import { isIntact, seal } from "./seal.js";

/** Change this when an entry's layout changes. */
const FORMAT = 2;

export function defaultCacheFolder(): string {
  const chosen = process.env.FIRSTLIGHT_CACHE;
  // A folder of our own inside the chosen one, so that `clean` can never remove anything else.
  return chosen ? resolve(chosen, "firstlight-cache") : resolve(".firstlight", "cache");
}

export function digest(value: string | Uint8Array): string {
  return createHash("sha256").update(value).digest("hex").slice(0, 32);
}

/** By a rename first, so that no other process sees a part of the folder, or adds to it as it goes. */
function discard(folder: string): void {
  let place = `${folder}.${process.pid}.removed`;
  try {
    renameSync(folder, place);
  } catch {
    place = folder;
  }
  rmSync(place, { recursive: true, force: true, maxRetries: 3 });
}

/**
 * Folders named by the hash of all that went into them. An entry is made in a scratch folder and appears by one
 * rename, and never changes afterwards, so any number of processes can share the cache without locks. One
 * whose files have changed all the same is made again.
 */
export class Cache {
  private readonly making = new Map<string, Promise<string>>();
  /** The entries that have been made or checked, and the scratch folders that are lent. */
  private readonly inUse = new Set<string>();
  private ownZigFolder: string | undefined;

  constructor(readonly folder: string = defaultCacheFolder()) {}

  pathOf(kind: string, key: unknown): string {
    return join(this.folder, kind, digest(JSON.stringify([FORMAT, key])));
  }

  /** Where the bundled compiler keeps a cache of its own, whose files cannot be checked. */
  get zigFolder(): string {
    return this.ownZigFolder ?? join(this.folder, "zig");
  }

  /** Goes on with an empty one. The shared one is in use by running tools, and so goes only as we end. */
  distrustZigFolder(): void {
    if (this.ownZigFolder) return;
    const folders = [this.zigFolder, this.makeScratch()];
    this.ownZigFolder = folders[1];
    onExit(() => folders.forEach(discard));
  }

  /** Whether something that was handed out has gone since. */
  get wasCleaned(): boolean {
    return [...this.inUse].some((folder) => !existsSync(folder));
  }

  /** Removes a damaged entry. */
  has(entry: string): boolean {
    if (!existsSync(entry)) return false;
    if (this.inUse.has(entry) || isIntact(entry)) return Boolean(this.inUse.add(entry));
    discard(entry);
    this.distrustZigFolder();
    return false;
  }

  private makeScratch(): string {
    const parent = join(this.folder, "scratch");
    try {
      if (mkdirSync(parent, { recursive: true })) writeFileSync(join(this.folder, ".gitignore"), "*\n");
      return mkdtempSync(join(parent, `${process.pid}-`));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new UsageError(
        `The build cache cannot be written in ${this.folder} (${code}). Set FIRSTLIGHT_CACHE to a folder that can be.`,
      );
    }
  }

  /** Lends a scratch folder on the cache's own file system. */
  async withScratch<T>(use: (scratch: string) => Promise<T> | T): Promise<T> {
    const scratch = this.makeScratch();
    this.inUse.add(scratch);
    try {
      return await use(scratch);
    } finally {
      this.inUse.delete(scratch);
      rmSync(scratch, { recursive: true, force: true });
    }
  }

  publish(scratch: string, entry: string): string {
    seal(scratch);
    mkdirSync(dirname(entry), { recursive: true });
    // Another process may have got there first, with the same contents.
    if (this.has(entry)) return entry;
    try {
      renameSync(scratch, entry);
    } catch (error) {
      if (!existsSync(entry)) throw error;
    }
    this.inUse.delete(scratch);
    this.inUse.add(entry);
    return entry;
  }

  /** The entry for a key. If there is none, `make` fills a folder that becomes it. */
  async entry(kind: string, key: unknown, make: (folder: string) => Promise<void> | void): Promise<string> {
    const entry = this.pathOf(kind, key);
    if (this.has(entry)) return entry;
    const made =
      this.making.get(entry) ??
      this.withScratch(async (scratch) => {
        await make(scratch);
        return this.publish(scratch, entry);
      }).finally(() => this.making.delete(entry));
    this.making.set(entry, made);
    return made;
  }

  /** An entry that holds exactly these files. */
  store(files: Readonly<Record<string, string | Uint8Array>>): Promise<string> {
    const key = Object.entries(files).map(([name, contents]) => [name, digest(contents)]);
    return this.entry("sources", key, (folder) => {
      for (const [name, contents] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), contents);
      }
    });
  }

  /** Returns whether there was anything to remove. */
  clean(): boolean {
    const existed = existsSync(this.folder);
    discard(this.folder);
    return existed;
  }
}

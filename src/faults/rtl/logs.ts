// Keeps a campaign's logs in PULSE's layout. Each starts with lines of our own, which the INI file names as its markers.

import { join } from "node:path";
import { writeAtomically } from "../../files/write.js";
import { INI_FILE, LOGS_FOLDER } from "../campaign/layout.js";
import type { FaultRecord } from "../campaign/shard.js";
import type { Simulated } from "./bench.js";
import { outputDigest } from "./golden.js";
import type { RtlRegister } from "./registers.js";

const FILES = { directory: LOGS_FOLDER, golden: "golden.log", seu: "log.txt", vpi: "reg_tree.txt" };
const METADATA = ["register", "injection_cycle", "bit_number", "value_before", "value_after"] as const;

const marker = (name: string): string => `@firstlight ${name}:`;

function logOf(values: Record<string, string | number | null>, run: Simulated): Buffer {
  // To PULSE, it is a missing value that makes a functional interrupt.
  const output = run.observation.ending.kind === "success" ? outputDigest(run) : null;
  const lines = Object.entries({ ...values, output }).filter(([, value]) => value !== null);
  return Buffer.concat([Buffer.from(lines.map(([name, value]) => `${marker(name)} ${value}\n`).join("")), run.said]);
}

export function logPath(folder: string, id: number): string {
  return join(folder, FILES.directory, `seu_${String(id).padStart(6, "0")}`, FILES.seu);
}

export function writeRunLog(folder: string, record: FaultRecord, words: readonly string[], run: Simulated): void {
  const metadata: Record<(typeof METADATA)[number], string | number | null> = {
    register: record.register,
    injection_cycle: record.time,
    bit_number: record.bit,
    value_before: record.before ?? "unknown",
    value_after: record.after ?? "unknown",
  };
  const alerts = Object.fromEntries(record.alerts.map((name) => [`alert ${name}`, 1]));
  const interrupt = record.cause && `${record.cause} (${record.detail})`;
  writeAtomically(
    logPath(folder, record.id),
    logOf({ arguments: words.join(" "), ...metadata, ...alerts, interrupt }, run),
  );
}

export interface Layout {
  readonly registers: readonly RtlRegister[];
  readonly cycles: number;
  readonly alerts: readonly string[];
  readonly golden: Simulated;
}

/** Everything but the runs' own logs. */
export function writeLayout(folder: string, { registers, cycles, alerts, golden }: Layout): void {
  const bits = registers.reduce((sum, register) => sum + register.bits, 0);
  const sections = {
    DATA: { ...FILES, timeout: -1, read_optional: 1, cpu_cycles: cycles, vpi_bits: bits },
    DEBUG: {
      error_utf_parsing: 0,
      percent_failed_reads: 1,
      percent_register_tree_populated: 1,
      loading_bar_on_data_parsing: 1,
    },
    COMPARISON_DATA: { output: marker("output") },
    SEU_METADATA: { ...Object.fromEntries(METADATA.map((name) => [name, marker(name)])), register_delimiter: "." },
    OPTIONAL_DATA: Object.fromEntries(alerts.map((name) => [name, marker(`alert ${name}`)])),
  };
  const text = Object.entries(sections).map(([name, keys]) => {
    return `[${name}]\n${Object.entries(keys)
      .map(([key, value]) => `${key}=${value}\n`)
      .join("")}`;
  });
  writeAtomically(join(folder, FILES.directory, FILES.golden), logOf({}, golden));
  writeAtomically(join(folder, FILES.directory, FILES.vpi), registers.map(({ path }) => `${path}\n`).join(""));
  writeAtomically(join(folder, INI_FILE), text.join("\n"));
}

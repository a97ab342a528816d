// What a campaign on the built-in simulator asks for, and how its plan holds that.
import type { z } from "zod";
import { UsageError } from "../../errors.js";
import type { Extension } from "../../isa/extensions.js";
import { type Isa, makeIsa } from "../../isa/isa.js";
import type { MachineSpec } from "../../sim/spec.js";
import { didYouMean } from "../../suggest.js";
import type { Firmware, simSetup } from "../campaign/plan-file.js";
import { FAULT_KINDS, type FaultKind } from "../campaign/plan-file.js";
import { type FaultOptions, FIRMWARE_KEYS, type FirmwareOptions, hangFactorOf, windowOf } from "../options.js";

export { FAULT_KINDS, type FaultKind, type Selection } from "../campaign/plan-file.js";

type StoredSpec = Omit<MachineSpec, "isa"> & {
  isa: Pick<Isa, "xlen" | "embedded" | "only" | "others"> & { extensions: Extension[] };
};

export type SimSetup = Omit<z.infer<typeof simSetup>, "machine"> & { readonly machine: StoredSpec };
export type Request = Omit<SimSetup, "golden">;

/** In revision 1, a run that ends badly in the program's own trap handler is a hang or a failure. */
export const REVISION = 2;
const MOST_BURST_BITS = 64;

/** In one order, so that the order of flags makes no other plan. */
const canonical = (names: readonly string[] = []): string[] => [...new Set(names)].sort();

function kindsOf({ kinds, registers = [], symbols = [] }: FaultOptions): FaultKind[] {
  const implied = [
    ...(registers.length > 0 ? ["register", "pc", "float", "csr"] : []),
    ...(symbols.length > 0 ? ["memory", "code"] : []),
  ];
  const names = kinds?.map((name) => name.toLowerCase()) ?? (implied.length > 0 ? implied : ["register", "pc"]);
  const unknown = names.find((name) => !(FAULT_KINDS as readonly string[]).includes(name));
  if (unknown === undefined) return FAULT_KINDS.filter((kind) => names.includes(kind));
  const hint = didYouMean(unknown, FAULT_KINDS) || ` There are: ${FAULT_KINDS.join(", ")}.`;
  throw new UsageError(`There is no kind of fault called ${JSON.stringify(unknown)}.${hint}`);
}

function firmwareOf(options: FirmwareOptions): Firmware | undefined {
  const entries = FIRMWARE_KEYS.map((key) => [key, canonical(options[key]?.map((name) => name.trim()))] as const);
  return entries.some(([, names]) => names.length > 0)
    ? (Object.fromEntries(entries) as unknown as Firmware)
    : undefined;
}

export function requestOf(spec: MachineSpec, options: FaultOptions, revision = REVISION): Request {
  const { burst = 1, prune = true } = options;
  if (!(Number.isInteger(burst) && burst >= 1 && burst <= MOST_BURST_BITS))
    throw new UsageError(`A burst cannot have ${burst} bits. Give 1 to ${MOST_BURST_BITS}.`);
  const [kinds, symbols, functions] = [kindsOf(options), canonical(options.symbols), canonical(options.functions)];
  const registers = canonical(options.registers?.map((name) => name.toLowerCase()));
  const firmware = firmwareOf(options);
  return {
    revision,
    machine: { ...spec, isa: { ...spec.isa, extensions: [...spec.isa.extensions].sort() } },
    selection: { kinds, registers, symbols, functions, ...windowOf(options), burst },
    hangFactor: hangFactorOf(options),
    prune,
    ...(firmware && { firmware }),
  };
}

export function specOf({ machine }: Request): MachineSpec {
  const { xlen, embedded, extensions, others = [], only } = machine.isa;
  return { ...machine, isa: { ...makeIsa(xlen, embedded, [...extensions, ...others]), ...(only && { only }) } };
}

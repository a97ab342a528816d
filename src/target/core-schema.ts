// The keys of [core] that the privileged manual and the system suite call for. None has a default, so that a file
// which lacks them keeps its digest.
import { z } from "zod";
import { sizeSchema } from "../files/toml.js";
import { expandShorthand, KNOWN_NAMES } from "../isa/extensions.js";
import { PAGING_NAMES } from "../isa/paging.js";
import { didYouMean } from "../suggest.js";
import { address } from "./device-schema.js";

const isPowerOfTwo = (bytes: number): boolean => Number.isInteger(Math.log2(bytes));

/** These shape only the twin. The system suite finds them out for itself. */
export const lawfulChoices = {
  mtvec: z.enum(["direct", "fixed"]).optional().describe("It has no vectored mode, or is fixed at reset_trap_vector."),
  mtval: z.enum(["value", "zero"]).optional().describe("Whether a trap leaves its address or instruction there."),
  misa: z.enum(["value", "zero"]).optional().describe("Whether it gives the extensions."),
  counters: z.enum(["zero", "absent"]).optional().describe("The cycle and instruction counters read as zero, or trap."),
  time_csr: z.boolean().optional().describe("False if reading the time CSR traps."),
  triggers: z.boolean().optional().describe("False if tselect and the tdata CSRs trap."),
  reset_mtimecmp: z.int().min(0).optional().describe("mtimecmp at reset. The default is a time that never comes."),
  wfi: z.enum(["sleep", "nop"]).optional().describe("Whether it waits for an interrupt."),
  pmp_grain: sizeSchema
    .refine((bytes) => isPowerOfTwo(bytes) && bytes >= 4 && bytes <= 2 ** 30, "must be a power of two, from 4 to 1G")
    .optional()
    .describe("The smallest range of a PMP entry."),
  interrupt_delay: z.int().min(0).max(1000).optional().describe("Cycles until a raised interrupt shows in mip."),
};

export const supervisorKeys = {
  supervisor_mode: z.boolean().optional().describe("The same as an s in the isa."),
  paging: z
    .enum(["none", ...PAGING_NAMES])
    .optional()
    .describe("The largest paging mode. The default is the one in the isa; with none there, the twin has them all."),
  accessed_dirty: z
    .enum(["fault", "update"])
    .optional()
    .describe("Whether an access to a page that lacks its A or D bit takes a page fault, or sets the bit."),
  asid_bits: z.int().min(0).max(16).optional().describe("The bits of an address space's number that satp holds."),
};

const extensionName = z
  .string()
  .toLowerCase()
  .refine((name) => KNOWN_NAMES.includes(name) || /^x\w+$/.test(name), {
    error: ({ input }) => `names no known extension.${didYouMean(String(input), KNOWN_NAMES)}`.replace(/\.$/, ""),
  });

/** What the system suite cannot find out safely. `settingsOf` leaves these out. */
export const systemSuiteKeys = {
  reserved_encodings: z
    .enum(["trap", "unspecified"])
    .optional()
    .describe("Whether reserved encodings and missing CSRs must take an illegal-instruction trap."),
  unlisted_extensions: z
    .array(extensionName)
    .transform((names) => names.flatMap(expandShorthand))
    .optional()
    .describe("Extensions that the core has beyond its isa. Their encodings are not expected to trap."),
  unmapped_address: address
    .multipleOf(8)
    .optional()
    .describe("Where a load, a store and a fetch take an access fault."),
  divide_cycles: z.int().min(1).max(10_000).optional().describe("How long a division takes. cycle must show half."),
  waived_rules: z.array(z.string()).optional().describe("Rules of the system suite that the core is known to break."),
};

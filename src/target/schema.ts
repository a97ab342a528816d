// The keys of a target file, once `extends` has been merged in. docs/targets.md explains each.
import { z } from "zod";
import { sizeSchema, strictTable } from "../files/toml.js";
import { lawfulChoices, supervisorKeys, systemSuiteKeys } from "./core-schema.js";
import { cyclesSchema } from "./cycles-schema.js";
import { address, consoleSchema, exitSchema, hertz, timerSchema, variant, word } from "./device-schema.js";
import { runnerSchema } from "./runner.js";

const region = strictTable({ base: address, size: sizeSchema });

const sourceNumber = z.int().min(1).max(1023).optional();
const source = sourceNumber.describe("The input of the PLIC that its interrupt goes to.");

const deviceSchema = z.discriminatedUnion("kind", [
  variant("clint", { address, hz: hertz.optional() }),
  variant("plic", { address, sources: sourceNumber.describe("How many inputs it has. The default is 95.") }),
  variant("uart16550", { address, source }),
  variant("finisher", { address }),
  variant("console", { address }),
  variant("constant", { address, value: word }),
  variant("interrupt", {
    address,
    raise: word.optional().describe("The word whose store raises the external interrupt. The default is 1."),
    lower: word.optional().describe("The word whose store lowers it. The default is 0."),
    lower_address: address.optional().describe("Where that word is stored. The default is address."),
    source,
  }),
]);

const common = {
  description: z.string().default("").describe("One line. It is not inherited."),
  cc: z.string().min(1).optional().describe("The compiler to use when --cc names none."),
  cflags: z.array(z.string()).default([]).describe("Compiler flags. They come before --cflags."),
  known_failures: z
    .record(
      z.string().min(1),
      z
        .string({ error: 'must be a reason; put a name with a dot in quotes, as "c.add"' })
        .trim()
        .min(1, "needs a reason"),
    )
    .optional()
    .describe("For each program, suite or pattern that is expected to fail, the reason."),
};

const portSchema = strictTable({
  hooks: z.string().optional().describe("A C file that defines any of the libtarg_ hooks."),
  startup: z.string().optional().describe("A C or assembly file that defines _start."),
  link_script: z.string().optional().describe("A link script to use in place of the generated one."),
}).describe("Your own files, by their paths from this file's folder.");

/** What every bare-metal target has, whatever its architecture. */
const board = {
  ...common,
  port: portSchema.default({}),
  clock_hz: hertz.optional().describe("The core's clock."),
  reset: address.optional().describe("Where the image starts. The default is the base of ROM, or else of RAM."),
  memory: strictTable({
    rom: region.optional().describe("For code and constants. Start-up code copies data from here to RAM."),
    ram: strictTable({
      ...region.shape,
      // With no default, so that a file which lacks it keeps its digest.
      clear: z.boolean().optional().describe("For RAM with check bits: write whole words to it before it is used."),
      preloaded: z
        .boolean()
        .optional()
        .describe("With harvard: false if the bench cannot load RAM. Start-up code then builds the data."),
    }),
    harvard: z.boolean().optional().describe("Fetch reaches only ROM, loads and stores only RAM. They may overlap."),
  }),
  console: consoleSchema.default({ kind: "hook", escape: false }),
  exit: exitSchema.default({ kind: "hook" }),
  timer: timerSchema.default({ kind: "none" }),
  runner: runnerSchema,
};

const riscvSchema = strictTable({
  arch: z.literal("riscv"),
  isa: z.string().describe("Such as rv32imc_zicsr, or a profile such as rva22u64."),
  abi: z.enum(["ilp32", "ilp32e", "ilp32f", "ilp32d", "lp64", "lp64e", "lp64f", "lp64d"]).optional(),
  ...board,
  core: strictTable({
    csrs: z.boolean().optional(),
    misaligned: z.enum(["allow", "trap"]).default("trap"),
    harts: z.int().min(1).max(512).default(1).describe("The most harts that may start. All but hart 0 sleep."),
    user_mode: z.boolean().default(false),
    pmp_entries: z.int().min(0).max(64).default(0),
    clear_registers: z
      .boolean()
      .optional()
      .describe("Start-up code zeroes the integer registers, so that none is undefined."),
    vectored_traps: z.boolean().default(false),
    reset_trap_vector: address.optional(),
    instructions: z.array(z.string()).min(1).optional().describe("For a core that has only these instructions."),
    ...lawfulChoices,
    ...supervisorKeys,
    ...systemSuiteKeys,
  }).prefault({}),
  cycles: cyclesSchema.optional(),
  devices: z.array(deviceSchema).default([]),
});

const armSchema = strictTable({
  arch: z.literal("arm"),
  cpu: z.enum([
    "cortex-m0",
    "cortex-m0plus",
    "cortex-m1",
    "cortex-m3",
    "cortex-m4",
    "cortex-m7",
    "cortex-m23",
    "cortex-m33",
  ]),
  fpu: z.enum(["none", "fpv4-sp-d16", "fpv5-sp-d16", "fpv5-d16"]).default("none"),
  abi: z.enum(["soft", "softfp", "hard"]).optional().describe("The default is hard with an fpu, and otherwise soft."),
  hardened_stack: sizeSchema
    .optional()
    .describe("In a hardened build: the largest size of the stack and of its shadow, which lies straight above."),
  ...board,
});

const avrSchema = strictTable({
  arch: z.literal("avr"),
  cpu: z.string().describe("The device, as -mmcu names it."),
  ...board,
});

const otherSchema = strictTable({ arch: z.literal("other"), ...board });

const hostSchema = strictTable({
  arch: z.literal("host"),
  ...common,
  runner: variant("host", {}).default({ kind: "host" }),
});

export const targetSchema = z.discriminatedUnion("arch", [riscvSchema, armSchema, avrSchema, otherSchema, hostSchema]);

export type Region = z.output<typeof region>;
export type BoardFile = z.output<z.ZodObject<typeof board>>;
export type RiscvFile = z.output<typeof riscvSchema>;
export type ArmFile = z.output<typeof armSchema>;
export type AvrFile = z.output<typeof avrSchema>;
export type OtherFile = z.output<typeof otherSchema>;
export type BareFile = RiscvFile | ArmFile | AvrFile | OtherFile;
export type HostFile = z.output<typeof hostSchema>;

// No shortcut may change a record.
import { expect, test } from "vitest";
import { openCampaign } from "../../src/faults/campaign/folder.js";
import { experimentOf } from "../../src/faults/sim/experiment.js";
import { Trials } from "../../src/faults/sim/trials.js";
import { assemble, EXIT } from "../sim/guest.js";
import { workspace } from "../support/workspace.js";
import { campaignsIn, PRINT } from "./campaigns.js";

const { root, program } = workspace();
const campaign = campaignsIn(root);

async function bothWays(name, options) {
  const [pruned, plain] = [await campaign(name, options), await campaign(name, { ...options, prune: false })];
  expect(pruned.records.length).toBe(options.faults);
  for (const record of pruned.records) expect(record).toEqual(plain.records[record.id]);
  for (const count of Object.values(plain.analysis.outcomes)) expect(count).toBeGreaterThan(0);
  return pruned;
}

const mixed = program(
  "mixed",
  `static unsigned char table[40];
  volatile double scale = 1.5;
  double sum = 0;
  for (unsigned i = 0; i < 400; i++) table[i % 40] += i * i;
  for (unsigned i = 0; i < 40; i += 2) sum += table[i] * scale;
  libmin_printf("%d %x\\n", (int)sum, table[3]);
  return table[5] == table[6];`,
  { "mixed.out": null },
);

test("core, with every shortcut in use", async () => {
  const { out, records } = await bothWays("core", { faults: 1500 });
  const { golden, faults, accesses } = await experimentOf(openCampaign(out));
  const trials = new Trials(golden, await accesses());
  for (const { id } of records.slice(0, 500)) await trials.run(faults.at(id));
  for (const count of Object.values(trials.counts)) expect(count).toBeGreaterThan(10);
});

test.each([
  ["memory", { kinds: ["memory"], burst: 3 }],
  ["code and skips", { kinds: ["code", "skip"] }],
  ["one long-lived register, whose classes are drawn again", { registers: ["ra"], faults: 2000 }],
  ["floats and CSRs", { target: "rv64gc", kinds: ["register", "float", "csr"], faults: 3000 }],
  ["a result in memory", { mode: "hash-alone", kinds: ["register", "memory"] }],
  ["HTIF", { target: "spike", golden: true, kinds: ["register", "memory"] }],
])("%s", (_, options) => bothWays(mixed, { faults: 1500, ...options }));

/** Each call saves and restores registers that are then used, and one that is not. */
const pushing = assemble(
  `la sp, top; li s0, 5; li s1, 9; li a1, 30; 1: call f; add s0, s0, s1; addi a1, a1, -1; bnez a1, 1b; ${PRINT("s0")}; ${EXIT}
  f: .option rvc; cm.push {ra, s0-s2}, -16; cm.mvsa01 s0, s2; cm.popret {ra, s0-s2}, 16
  .data; .balign 16; frame: .zero 32; .size frame, 32; top:`,
  "rv32imc_zcb_zcmp",
);

test("instructions that write many registers and words", () =>
  bothWays(pushing.path, { kinds: ["register", "memory"], faults: 2000 }));

/** The handler reads and writes behind the loop's back, and the output has a count of cycles. */
const interrupted = assemble(
  `la t0, handler; csrw mtvec, t0; li s1, 0x2004000; li s2, 30; sw s2, 0(s1); sw zero, 4(s1); la s3, total
  li t0, 0x80; csrs mie, t0; csrsi mstatus, 8; li a1, 40
  1: add a0, a0, a1; mv a4, a0; addi a1, a1, -1; bnez a1, 1b
  csrci mstatus, 8; lw a2, 0(s3); ${PRINT("a2")}; rdcycle a2; ${PRINT("a2")}; ${EXIT}
  handler: amoadd.w zero, a4, (s3); addi s2, s2, 30; sw s2, 0(s1); mret
  .data; .balign 4; total: .word 0`,
  "rv32imac_zicsr_zicntr",
);

test("interrupts and atomics", () => bothWays(interrupted.path, { kinds: ["register", "pc", "csr"], faults: 4000 }));

test("the classes of an exhaustive campaign stand for exactly the faults that they claim", async () => {
  const options = { exhaustive: true, registers: ["a4", "s3"], symbols: ["data"] };
  const faultsOf = ({ records }) =>
    records
      .flatMap(({ register, address, bit, time, weight, outcome, detail }) =>
        Array.from({ length: weight }, (_, later) => [register, address, bit, time + later, outcome, detail].join()),
      )
      .sort();
  const classes = await campaign(interrupted.path, options);
  const each = await campaign(interrupted.path, { ...options, prune: false });
  expect(faultsOf(classes)).toEqual(faultsOf(each));
  expect(each.records.length).toBe(each.analysis.space.size);
  expect(classes.records.length).toBeLessThan(each.records.length / 4);
});

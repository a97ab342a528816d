import { Csr, HIGH_HALF } from "../../../src/isa/csrs.js";
import { Cause } from "../../../src/sim/stop.js";
import type { Bug } from "../bug.js";
import { type FaultyCore, type Finished, following } from "./faulty-core.js";
import {
  afterRead,
  afterWrite,
  causedBy,
  csrWrittenBy,
  faulty,
  ideaFrom,
  isDivide,
  keeps,
  onCountersCore,
  reads,
  withState,
} from "./system-bug.js";

const COUNTERS = {
  cycle: { user: Csr.cycle, machine: Csr.mcycle, inhibit: 1n },
  instret: { user: Csr.instret, machine: Csr.minstret, inhibit: 4n },
} as const;
type Counter = keyof typeof COUNTERS;

/** Reads of the counter are off by the sum of `error` over all steps since it was last written. */
const miscounts = (
  name: string,
  counter: Counter,
  error: (finished: Finished, core: FaultyCore, cycles: number) => number | boolean,
): Bug =>
  withState(name, () => {
    const { user, machine, inhibit } = COUNTERS[counter];
    let [total, cyclesBefore] = [0, 0];
    const read = afterRead([user, machine], (right) => right + BigInt(total));
    return {
      execute(core) {
        cyclesBefore = core.machine.cycles;
        return undefined;
      },
      after(core, finished) {
        read.after(core, finished);
        const more = Number(error(finished, core, core.machine.cycles - cyclesBefore));
        if (more && !(core.csr(Csr.mcountinhibit) & inhibit)) total += more;
        if (finished.retired && csrWrittenBy(finished) === machine) total = 0;
      },
    };
  });

const losesCarry = (counter: Counter): Bug =>
  withState(`m${counter} does not carry into its upper half`, () => {
    const high = COUNTERS[counter].machine + HIGH_HALF;
    let held: bigint | undefined;
    return {
      after(core, finished) {
        if (held === undefined || csrWrittenBy(finished) === high) held = core.csr(high);
        else if (core.csr(high) !== held) core.setCsr(high, held);
      },
    };
  });

const ignoresInhibit = (counter: Counter): Bug =>
  faulty(`m${counter} counts though mcountinhibit says that it is stopped`, {
    after(core, finished) {
      const { machine, inhibit } = COUNTERS[counter];
      if (finished.retired && csrWrittenBy(finished) !== machine && core.csr(Csr.mcountinhibit) & inhibit)
        core.setCsr(machine, core.csr(machine) + 1n);
    },
  });

const isTaken = (finished: Finished, core: FaultyCore): boolean =>
  finished.kind === "branch" && core.machine.pc !== following(finished);
const trapsWith = (cause: number) => (finished: Finished, core: FaultyCore) =>
  finished.trap !== undefined && causedBy(cause)(finished.trap, finished, core);

export const COUNTER_BUGS: Bug[] = [
  ...(["cycle", "instret"] as const).flatMap((counter) => {
    const { user, machine } = COUNTERS[counter];
    const high = machine + HIGH_HALF;
    return [
      losesCarry(counter),
      ignoresInhibit(counter),
      keeps(`m${counter} cannot be written`, machine, ({ old }) => old + 1n),
      keeps(`m${counter}h cannot be written`, high, ({ old }) => old),
      faulty(
        `a write to m${counter} clears its upper half`,
        afterWrite([machine], (core) => core.setCsr(high, 0n)),
      ),
      reads(`${counter}h stays 0 whatever m${counter}h holds`, [user + HIGH_HALF], () => 0n),
    ];
  }),
  faulty(
    "a write to mcycleh reaches mcycle too",
    afterWrite([Csr.mcycleh], (core, { wanted }) => core.setCsr(Csr.mcycle, wanted)),
  ),
  ideaFrom(
    "Ibex",
    keeps("a write to minstret is counted on top of the value", Csr.minstret, ({ wanted }) => wanted + 1n),
  ),
  ideaFrom("Ibex", miscounts("minstret counts an illegal instruction", "instret", trapsWith(Cause.illegalInstruction))),
  ideaFrom("CV32E40P", miscounts("minstret counts ecall", "instret", trapsWith(Cause.machineCall))),
  ideaFrom("Ibex", miscounts("minstret counts a load that faults", "instret", trapsWith(Cause.loadFault))),
  miscounts("minstret counts an interrupt", "instret", ({ trap }) => trap?.interrupt ?? false),
  miscounts("minstret misses mret", "instret", ({ name, retired }) => (retired && name === "mret" ? -1 : 0)),
  miscounts("minstret misses compressed instructions", "instret", ({ length, retired }) =>
    retired && length === 2 ? -1 : 0,
  ),
  miscounts("minstret misses stores", "instret", ({ store }) => (store ? -1 : 0)),
  miscounts("minstret counts the instruction behind a taken branch", "instret", isTaken),
  miscounts("minstret counts a divide twice", "instret", isDivide),
  ideaFrom(
    "NEORV32",
    reads("cycle and mcycle are stuck", [Csr.cycle, Csr.mcycle], () => 1n),
  ),
  reads("timeh reads the lower half", [Csr.timeh], (_, core) => core.csr(Csr.time)),
  ...[
    reads("instret is stuck, with only Zicntr", [Csr.instret], () => 0n),
    reads("instret counts cycles, with only Zicntr", [Csr.instret], (_, core) => core.csr(Csr.cycle)),
    reads("cycleh reads the lower half, with only Zicntr", [Csr.cycleh], (_, core) => core.csr(Csr.cycle)),
    miscounts("cycle pauses during a divide, with only Zicntr", "cycle", (finished, _, cycles) =>
      isDivide(finished) ? -cycles : 0,
    ),
    miscounts("instret counts a load twice, with only Zicntr", "instret", ({ load }) => load !== undefined),
  ].map(onCountersCore),
];

// The platform-level interrupt controller (RISC-V PLIC Specification 1.0, chapters 4 to 9).
import { hex } from "../../../hex.js";
import { Interrupt, SupervisorInterrupt } from "../../../isa/csrs.js";
import { PLIC } from "../../../isa/plic.js";
import { type Code, expect, expectBits, skipIf } from "../code.js";
import { type SystemCore, storeWord } from "../core.js";
import { attempt, type Case, type Rule, rule, type Topic, using, when } from "../rule.js";

/** A device that a program can make ask for an interrupt. */
interface Input {
  readonly source: number;
  readonly raise: Code;
  readonly lower: Code;
}

/** A 16550 with nothing to send interrupts as soon as that is enabled. */
const UART_SENT = { register: 1, enable: 2 } as const;
const PAUSE = "li t0, 200; 1:; addi t0, t0, -1; bnez t0, 1b";

export function plicInputsOf({ target: { devices } }: SystemCore): Input[] {
  return devices.flatMap((device): Input[] => {
    if (!("source" in device) || device.source === undefined) return [];
    const { source, address } = device;
    if (device.kind === "interrupt") {
      const lower = storeWord(device.lower_address ?? address, device.lower ?? 0);
      return [{ source, raise: storeWord(address, device.raise ?? 1), lower }];
    }
    const enable = (bits: number): Code => `li t0, ${hex(address)}; li t1, ${bits}; sb t1, ${UART_SENT.register}(t0)`;
    return [{ source, raise: enable(UART_SENT.enable), lower: enable(0) }];
  });
}

/** One context's view of the PLIC, as code. */
class Context {
  readonly bit: number;

  constructor(
    private readonly base: number,
    private readonly index: 0 | 1,
    private readonly inputs: readonly Input[],
  ) {
    this.bit = 1 << (index === 0 ? Interrupt : SupervisorInterrupt).external;
  }

  /** Takes away what earlier cases left. Afterwards every input is enabled, with priority 1. */
  get begin(): Code {
    return [
      [this.inputs.map(({ lower }) => lower), this.enable(this.inputs), this.threshold(0), PAUSE],
      this.inputs.map((input) => [this.priority(input, 1), this.complete(input)]),
      this.inputs.map(() => [this.claim, "sw a1, 0(t0)"]),
      this.shows(false),
    ];
  }

  /** Leaves the source's number in a1. */
  get claim(): Code {
    return `li t0, ${hex(this.own(PLIC.claim))}; lw a1, 0(t0)`;
  }

  complete({ source }: Input): Code {
    return storeWord(this.own(PLIC.claim), source);
  }

  enable(chosen: readonly Input[]): Code {
    const words = new Set(this.inputs.map(({ source }) => source >> 5));
    const bitsIn = (word: number): number =>
      chosen.reduce((bits, { source }) => (source >> 5 === word ? bits | (1 << (source & 31)) : bits), 0);
    const first = this.base + PLIC.enables + this.index * PLIC.enablesStride;
    return [...words].map((word) => storeWord(first + 4 * word, bitsIn(word)));
  }

  priority({ source }: Input, value: number): Code {
    return storeWord(this.base + 4 * source, value);
  }

  threshold(value: number): Code {
    return storeWord(this.own(PLIC.threshold), value);
  }

  shows(isRaised: boolean): Code {
    return `li t0, ${this.bit}; li t1, ${isRaised ? this.bit : 0}; jal await_pending`;
  }

  isPending({ source }: Input, isSet: boolean): Code {
    const bit = 1 << (source & 31);
    return [
      `li t0, ${hex(this.base + PLIC.pending + 4 * (source >> 5))}; lw a1, 0(t0)`,
      expectBits("a1", bit, isSet ? bit : 0, "the source's pending bit"),
    ];
  }

  private own(offset: number): number {
    return this.base + offset + this.index * PLIC.contextStride;
  }
}

/** To follow a store of a priority or a threshold, which may keep another value. */
const UNLESS_IGNORED: Code = ["lw t2, 0(t0)", skipIf("bne t2, t1")];

type PlicCases = (context: Context, inputs: [Input, ...Input[]]) => Case[];

function inContexts(cases: PlicCases, indices: readonly (0 | 1)[] = [0, 1]): Rule["cases"] {
  return (core) => {
    const [plic, inputs] = [core.target.devices.find(({ kind }) => kind === "plic"), plicInputsOf(core)];
    if (!plic || inputs.length === 0) return [];
    const contexts = ([0, ...when(core.supervisor, 1 as const)] as const).map(
      (index) => new Context(plic.address, index, inputs),
    );
    return contexts.flatMap((context, index) => {
      const others = contexts.filter((each) => each !== context).map((each) => each.enable([]));
      const chosen = indices.some((each) => each === index) ? cases(context, inputs as [Input]) : [];
      return using(["interrupts"], chosen).map((each) => ({
        ...each,
        name: `context ${index}: ${each.name}`,
        code: [others, context.begin, each.code, inputs.map(({ lower }) => lower)],
      }));
    });
  };
}

const claimCases: PlicCases = (context, inputs) =>
  inputs.slice(0, 2).map((input) =>
    attempt(
      `source ${input.source}, twice`,
      [1, 2].map(() => [
        [input.raise, context.shows(true), context.isPending(input, true)],
        [context.claim, expect("a1", input.source, "the claim"), context.shows(false), context.isPending(input, false)],
        [context.claim, expect("a1", 0, "a second claim"), input.lower, PAUSE, context.complete(input)],
        [PAUSE, context.shows(false)],
      ]),
    ),
  );

const masked = (name: string, context: Context, { raise }: Input, mask: Code, unmask: Code): Case =>
  attempt(name, mask, raise, PAUSE, context.shows(false), unmask, context.shows(true));

const enableCases: PlicCases = (context, [input]) => [
  masked("a source that is enabled after its request", context, input, context.enable([]), context.enable([input])),
];

const thresholdCases: PlicCases = (context, [input]) => [
  masked("priority 0", context, input, [context.priority(input, 0), UNLESS_IGNORED], context.priority(input, 1)),
  masked(
    "a priority equal to the threshold",
    context,
    input,
    [context.priority(input, 1), UNLESS_IGNORED, context.threshold(1), UNLESS_IGNORED],
    context.threshold(0),
  ),
];

const priorityCases: PlicCases = (context, inputs) => {
  const [low, high] = inputs.toSorted((a, b) => a.source - b.source);
  if (!low || !high) return [];
  const order = (name: string, priority: number, first: Input): Case =>
    attempt(
      name,
      [context.priority(low, 1), UNLESS_IGNORED, context.priority(high, priority), UNLESS_IGNORED],
      [low.raise, high.raise, context.shows(true), PAUSE, context.claim, expect("a1", first.source, "the claim")],
    );
  return [order("equal priorities", 1, low), order("the higher number with the higher priority", 2, high)];
};

const latchCases: PlicCases = (context, [input]) => [
  attempt(
    "csrs and csrc of another bit while the line is high",
    [`li t0, ${context.bit}; csrc mip, t0`, input.raise, context.shows(true), "csrsi mip, 2; csrci mip, 2"],
    [context.claim, context.shows(false)],
  ),
];

export const PLIC_TOPIC: Topic = {
  name: "plic",
  description: "The PLIC's enables, priorities, claims and completions",
  pointsTo: `The PLIC, or its wires to the core. Context 0 drives MEIP and context 1 SEIP, while a source that is enabled there
    is pending with a priority above the threshold. A claim clears that, and the source is silent until it is completed.`,
  rules: [
    rule(
      "plic-claim",
      "A request shows in mip until it is claimed, and comes again after completion",
      inContexts(claimCases),
    ),
    rule("plic-enable", "A source interrupts just while it is enabled", inContexts(enableCases)),
    rule("plic-threshold", "A source interrupts only with a priority above the threshold", inContexts(thresholdCases)),
    rule("plic-priority", "A claim gives the highest priority, and then the lowest number", inContexts(priorityCases)),
    rule(
      "seip-line",
      "Changing another bit of mip does not copy the PLIC's line into SEIP",
      inContexts(latchCases, [1]),
    ),
  ],
};

// The twin's devices: whatever registers a target file describes.
import type { Elf } from "../image/elf.js";
import type { DeviceSpec, RegisterSpec, StatusBits } from "../sim/spec.js";
import { contains } from "../target/board.js";
import type { Write } from "../target/device-schema.js";
import { CLINT_BYTES, type RiscvTarget } from "../target/riscv.js";

type Placed = Extract<DeviceSpec, { address: number }>;
type Job = Omit<RegisterSpec, "kind">;

/** Where masks overlap, the later one counts, so the transmitter is always ready. */
function statusOf({ console, timer }: RiscvTarget): StatusBits[] {
  const status: StatusBits[] = [];
  if (timer.kind === "memory" && timer.overflow) {
    const { address, mask } = timer.overflow;
    const ticks = (timer.coarse?.divider ?? 1) * 2 ** timer.bits;
    status.push({ address, mask, value: mask, when: { ticks } });
  }
  if (console.kind !== "register") return status;
  for (const [bits, when] of [
    [console.input?.ready, "input"],
    [console.ready, "always"],
  ] as const) {
    if (bits) status.push({ address: bits.address, mask: bits.mask, value: bits.value ?? bits.mask, when });
  }
  return status;
}

const at = ({ address, bits }: Pick<Write, "address" | "bits">): Job => ({ address, bytes: bits / 8 });

function consoleJobs({ console }: RiscvTarget): Job[] {
  if (console.kind !== "register") return [];
  const { ready, input, bits, address } = console;
  const setup = console.setup.filter((write) => write.address === address).map(({ value }) => value);
  return [
    { ...at(console), prints: true, setup },
    ...(ready ? [at(ready)] : []),
    ...(input ? [at(input.ready), { ...at({ address: input.address, bits }), receives: true }] : []),
  ];
}

function timerJobs({ timer }: RiscvTarget): Job[] {
  if (timer.kind !== "memory") return [];
  const { address, overflow, coarse, latch, direction } = timer;
  const jobs: Job[] = [
    ...(overflow ? [at(overflow), ...overflow.restart.map((write) => ({ ...at(write), restartsTimer: true }))] : []),
    ...(coarse ? [{ address: coarse.address, bytes: 4, counts: { down: false, divider: coarse.divider } }] : []),
  ];
  // A store to the counter then has that other job, and does not set the time.
  const isShared = latch?.address === address || jobs.some((job) => job.address === address);
  return isShared ? [...jobs, { address, bytes: 8, counts: { down: direction === "down", divider: 1 } }] : jobs;
}

/** Registers that the port only stores to. They read back what it stores. */
function controlWrites({ console, timer }: RiscvTarget): Write[] {
  const ofTimer = timer.kind === "memory" ? [...timer.setup, ...(timer.latch ? [timer.latch] : [])] : [];
  return [...(console.kind === "register" ? console.setup : []), ...ofTimer];
}

const constant = ({ address, value }: Pick<Write, "address" | "value">): Placed => ({
  kind: "constant",
  address,
  value,
});

function simpleConsole({ console, devices }: RiscvTarget): Placed[] {
  if (console.kind === "uart16550")
    return [devices.find((each) => "source" in each && each.address === console.address) ?? console];
  if (console.kind !== "register") return [];
  const { address, ready, setup } = console;
  const status = ready ? [{ address: ready.address, value: ready.value ?? ready.mask }] : [];
  return [{ kind: "console", address }, ...[...status, ...setup].map(constant)];
}

function simpleTimer({ timer, devices }: RiscvTarget): Placed[] {
  if (timer.kind !== "memory") return [];
  const { address, compare, direction, setup, latch } = timer;
  if (devices.some((each) => each.kind === "clint" && contains({ base: each.address, size: CLINT_BYTES }, address)))
    return [];
  return [
    { kind: "timer", address, compare, countsDown: direction === "down" },
    ...[...setup, ...(latch ? [latch] : [])].map(constant),
  ];
}

/** One device for each key of the file. A campaign's plan stores this list, so its order and kinds must not change. */
function simpleDevices(target: RiscvTarget): Placed[] {
  const { exit } = target;
  const exits: Placed[] = exit.kind === "finisher" ? [{ kind: "finisher", address: exit.address }] : [];
  if (exit.kind === "register") exits.push({ kind: "exit", address: exit.address, success: exit.success });
  const listed = target.devices.map((each) =>
    each.kind === "interrupt" ? { ...each, lowerAddress: each.lower_address } : each,
  );
  return [...simpleConsole(target), ...exits, ...simpleTimer(target), ...listed];
}

/** Where two parts of the file name one address, the first says what is there. */
const firstAtEach = (all: readonly Placed[]): Placed[] =>
  all.filter((device) => all.find(({ address }) => address === device.address) === device);

const SIMPLE_BYTES: Record<string, number> = { console: 1, constant: 4, exit: 4, finisher: 0x1000, clint: CLINT_BYTES };

/** Whether each register has one job, and a device of its own that no other covers. */
function suffices(simple: readonly Placed[], registers: readonly RegisterSpec[]): boolean {
  const covering = (address: number): Placed[] =>
    simple.filter((each) => contains({ base: each.address, size: SIMPLE_BYTES[each.kind] ?? 8 }, address));
  const isCovered = (device: Placed): boolean =>
    covering(device.address).some((other) => other.address !== device.address);
  const isPlain = ({ address, receives, counts, restartsTimer, status = [] }: RegisterSpec): boolean =>
    covering(address).length === 1 &&
    !receives &&
    !counts &&
    !restartsTimer &&
    status.every(({ when }) => when === "always");
  return !simple.some(isCovered) && registers.every(isPlain);
}

function isInTimer({ timer }: RiscvTarget, address: number): boolean {
  if (timer.kind !== "memory") return false;
  const isInCompare = timer.compare !== undefined && contains({ base: timer.compare, size: 8 }, address);
  return isInCompare || contains({ base: timer.address, size: timer.bits / 8 }, address);
}

function describedRegisters(target: RiscvTarget, standard: readonly Placed[]): RegisterSpec[] {
  const { exit } = target;
  const controls = controlWrites(target)
    .filter(({ address }) => !isInTimer(target, address) && !standard.some((device) => device.address === address))
    .map((write) => ({ ...at(write), value: write.value }));
  const registers = new Map<number, RegisterSpec>();
  const status = statusOf(target);
  for (const job of [...controls, ...timerJobs(target), ...consoleJobs(target)]) {
    const known = registers.get(job.address);
    const ends = exit.kind === "register" && exit.address === job.address;
    registers.set(job.address, {
      kind: "register",
      ...known,
      ...job,
      bytes: Math.max(job.bytes, known?.bytes ?? 1),
      status: status.filter(({ address }) => Math.abs(address - job.address) < 4),
      exit: ends ? { success: exit.success, failure: exit.failure } : undefined,
    });
  }
  return [...registers.values()];
}

export function devicesOf(target: RiscvTarget, elf: Elf | undefined): DeviceSpec[] {
  const simple = simpleDevices(target);
  const isStandard = (device: Placed): boolean =>
    (device.kind !== "console" && device.kind !== "constant") || target.devices.some((each) => each === device);
  const standard = firstAtEach(simple.filter(isStandard));
  const registers = describedRegisters(target, standard);
  // Of devices that overlap, the bus takes the last. In this order, that is the one that starts nearest the access.
  const exact = suffices(simple, registers) ? [] : [...standard, ...registers].sort((a, b) => a.address - b.address);
  const placed = [...firstAtEach(simple), ...exact];
  // Other people's programs use HTIF whatever the target says, but some alias `tohost` to the board's own exit.
  const tohost = elf?.symbol("tohost")?.address;
  if (tohost === undefined || placed.some(({ address }) => address === tohost)) return placed;
  return [...placed, { kind: "htif", tohost, fromhost: elf?.symbol("fromhost")?.address }];
}

// Makes a campaign's fault on QEMU, through its GDB stub, and judges the run with no help from Firstlight's simulator.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import type { FaultRecord } from "../../src/faults/campaign/shard.js";
import type { Elf } from "../../src/image/elf.js";
import { X_NAMES } from "../../src/isa/registers.js";
import { GdbClient, StubError } from "../../src/run/runners/gdb/client.js";
import { connectWithin, LOOPBACK, withFreePort } from "../../src/run/runners/gdb/port.js";

export const qemuCommand = (elfPath: string): string[] => [
  ...["qemu-system-riscv32", "-M", "virt", "-bios", "none", "-kernel", elfPath],
  ...["-display", "none", "-monitor", "none", "-serial", "stdio"],
];

/** As near to rv32imc as QEMU comes, with an exact count of instructions in minstret. */
const LIKE_OURS = [
  "-cpu",
  "rv32,h=false,s=false,mmu=false,a=false,f=false,d=false,zba=false,zbb=false,zbc=false,zbs=false",
  "-icount",
  "shift=0",
];
const [PC, FINISHER] = [32, 0x100000];
const [PATIENCE_MS, LOOK_MS] = [60_000, 50];

/** Whether QEMU's board has anything at an address. It has more than rv32imc: a boot ROM, flash, PCIe windows. */
export function isMappedOnQemu(address: number): boolean {
  const words = ["-M", "virt", "-bios", "none", "-S", "-display", "none", "-serial", "none", "-monitor", "stdio"];
  const map = execFileSync("qemu-system-riscv32", words, { input: "info mtree -f\nquit\n", encoding: "utf8" });
  return [...map.matchAll(/(\w{16})-(\w{16}) \(.*\): (\S+)/g)].some(
    ([, first, last, name]) => name !== "io" && address >= Number(`0x${first}`) && address <= Number(`0x${last}`),
  );
}

export interface QemuGuest {
  readonly elf: Elf;
  readonly path: string;
  readonly goldenOutput: string;
  /** A run of more instructions has hung. */
  readonly limit: number;
  /** How often the pc was reached before this moment. It only steers QEMU there: its own counter says when that is. */
  visitsBefore(pc: number, time: number): number;
}

export type Seen = Pick<FaultRecord, "time" | "outcome" | "cause"> & { readonly before: number };

class Stub {
  private minstretNumber = 0;

  constructor(readonly client: GdbClient) {}

  /** QEMU answers for single registers only once their description has been asked for. */
  async start(): Promise<void> {
    await this.client.ask("qXfer:features:read:target.xml:0,100");
    let csrs = "";
    for (let part = "m"; part[0] === "m"; csrs += part.slice(1))
      part = await this.client.ask(`qXfer:features:read:riscv-csr.xml:${csrs.length.toString(16)},400`);
    this.minstretNumber = Number(/name="minstret"[^>]*regnum="(\d+)"/.exec(csrs)?.[1]);
  }

  async register(number = this.minstretNumber): Promise<number> {
    return Buffer.from(await this.client.ask(`p${number.toString(16)}`), "hex").readUInt32LE();
  }

  setRegister(number: number, value: number): Promise<void> {
    const digits = Buffer.from(Uint32Array.of(value).buffer).toString("hex");
    return this.client.order(`P${number.toString(16)}=${digits}`, "write a register");
  }

  async byte(address: number): Promise<number> {
    return Number.parseInt(await this.client.ask(`m${address.toString(16)},1`), 16);
  }

  async resume(how: "c" | "s"): Promise<void> {
    this.client.send(how);
    await this.client.nextStop();
  }

  async runTo(pc: number): Promise<void> {
    await this.client.order(`Z0,${pc.toString(16)},2`, "set a breakpoint");
    await this.resume("c");
    await this.client.order(`z0,${pc.toString(16)},2`, "remove a breakpoint");
  }
}

/** Returns the value before. */
async function strike(stub: Stub, { register, bit, address }: FaultRecord): Promise<number> {
  const mask = 1 << (bit ?? 0);
  if (address !== null) {
    const before = await stub.byte(Number(address));
    const digits = (before ^ mask).toString(16).padStart(2, "0");
    await stub.client.order(`M${Number(address).toString(16)},1:${digits}`, "write memory");
    return before;
  }
  const number = register?.startsWith("cpu.x.") ? X_NAMES.indexOf(register.slice(6)) : PC;
  const before = await stub.register(number);
  const length = async (): Promise<number> => (((await stub.byte(before)) & 3) === 3 ? 4 : 2);
  await stub.setRegister(number, register === "cpu.skip" ? before + (await length()) : before ^ mask);
  return before;
}

/** Runs to the trap handler, to the write that ends the run, or past the limit. */
async function finish(stub: Stub, elf: Elf, lastCount: number): Promise<"trap" | "hang" | "exit"> {
  const { client } = stub;
  await client.order(`Z0,${elf.symbol("__trap_handler")?.address.toString(16)},2`, "set a breakpoint");
  await client.order(`Z2,${FINISHER.toString(16)},4`, "set a watchpoint");
  for (;;) {
    client.send("c");
    let stop = await client.nextStop(LOOK_MS);
    if (!stop) client.interrupt();
    stop ??= (await client.nextStop()) ?? "";
    if ((await stub.register()) > lastCount) return "hang";
    if (stop.includes("watch")) break;
    if (!stop.startsWith("T02")) return "trap";
  }
  await client.order(`z2,${FINISHER.toString(16)},4`, "remove a watchpoint");
  client.send("c");
  return "exit";
}

export function injectOnQemu(subject: QemuGuest, fault: FaultRecord): Promise<Seen> {
  const { elf, path, limit, goldenOutput } = subject;
  return withFreePort(async (port) => {
    const [file = "", ...words] = [...qemuCommand(path), ...LIKE_OURS, "-S", "-gdb", `tcp:${LOOPBACK}:${port}`];
    const qemu = spawn(file, words, { stdio: ["ignore", "pipe", "ignore"] });
    const closed = once(qemu, "close");
    let output = "";
    qemu.stdout.setEncoding("latin1").on("data", (text: string) => {
      output += text;
    });
    try {
      const socket = await connectWithin({ host: LOOPBACK, port }, PATIENCE_MS, () => {});
      const stub = new Stub(new GdbClient(socket as Socket, PATIENCE_MS, () => {}));
      await stub.start();
      await stub.runTo(elf.entry);
      const start = await stub.register();
      await stub.runTo(Number(fault.pc));
      for (let left = subject.visitsBefore(Number(fault.pc), fault.time); left > 0; left--) {
        await stub.resume("s");
        await stub.runTo(Number(fault.pc));
      }
      const struck = { time: (await stub.register()) - start, before: await strike(stub, fault) };
      const ending = await finish(stub, elf, start + limit).catch((error: unknown) => {
        // QEMU has gone, as when an interrupt of ours hides the watchpoint. Its status and output still tell.
        if (error instanceof StubError) return "exit";
        throw error;
      });
      if (ending !== "exit") return { ...struck, outcome: "sefi", cause: ending };
      const [status] = await Promise.race([closed, once(AbortSignal.timeout(PATIENCE_MS), "abort")]);
      if (status !== 0) return { ...struck, outcome: "sefi", cause: "failure" };
      return { ...struck, outcome: output === goldenOutput ? "ne" : "sdc", cause: null };
    } finally {
      qemu.kill("SIGKILL");
      await closed;
    }
  });
}

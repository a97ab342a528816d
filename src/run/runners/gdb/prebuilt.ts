// Runs somebody else's program to its end through a GDB stub, which can see `tohost`, a semihosting call or an exit's store.
import { hex } from "../../../hex.js";
import type { Elf } from "../../../image/elf.js";
import { HTIF } from "../../../sim/devices/htif.js";
import { semihostingCallsIn } from "../../../sim/devices/semihosting.js";
import type { RiscvTarget } from "../../../target/riscv.js";
import { type Ending, type Observation, type RunRequest, stoppedAt } from "../../observation.js";
import { endingOfStore } from "../../prebuilt/endings.js";
import { signatureOf } from "../../prebuilt/signature.js";
import { Deadline } from "../deadline.js";
import { StubError } from "./client.js";
import type { RemoteCore } from "./core.js";
import { breakpointBytes, checkStop } from "./probe.js";
import { Host } from "./served.js";

/** `tohost` is looked at again soon after a request, and ever less often while none comes. */
const LOOK_MS = { least: 1, most: 100 };
/** The first of the two registers that hold a call's number and its parameter, and the length of its trap. */
const CALLS: Record<string, { register: number; bytes: number }> = {
  riscv: { register: 10, bytes: 4 },
  arm: { register: 0, bytes: 2 },
};
const SIGTRAP = 5;

class Session {
  readonly host: Host;
  private readonly elf: Elf;
  private readonly calls: readonly number[];
  private readonly removals = new Map<number, string>();

  constructor(
    private readonly core: RemoteCore,
    private readonly request: RunRequest,
    private readonly pcRegister: number,
  ) {
    this.elf = request.image.elf as Elf;
    this.host = new Host(core, this.elf);
    this.calls = semihostingCallsIn(this.elf);
  }

  private get store() {
    const act = this.request.prebuilt?.lastAct;
    return act?.kind === "exit" ? act : undefined;
  }

  private async register(number: number): Promise<bigint> {
    const value = await this.core.registers.read(number);
    if (value === undefined) throw new StubError(`could not read register ${number}`);
    return BigInt.asUintN(this.elf.bits, value);
  }

  private async breakAt(address: number): Promise<void> {
    const removal = await this.core.breakAt(address, breakpointBytes(this.elf));
    if (!removal) throw new StubError(`could not set a breakpoint at ${hex(address, 8)}`);
    this.removals.set(address, removal);
  }

  private async step(): Promise<void> {
    this.core.client.send("s");
    checkStop(await this.core.client.nextStop());
  }

  private async serveCall(pc: number): Promise<void> {
    const { register, bytes } = CALLS[this.elf.machine] as (typeof CALLS)[string];
    const result = await this.host.call(
      Number(await this.register(register)),
      Number(await this.register(register + 1)),
    );
    await this.core.registers.write(
      register,
      BigInt.asUintN(this.elf.bits, BigInt(result)),
      "answer a semihosting call",
    );
    await this.core.registers.write(this.pcRegister, BigInt(pc + bytes), "set the program counter");
  }

  /** The same instruction may store to other devices too. */
  private async serveStore(store: NonNullable<Session["store"]>): Promise<void> {
    const address = BigInt.asUintN(this.elf.bits, (await this.register(store.base)) + BigInt(store.offset));
    if (Number(address) === store.address)
      this.host.ending = endingOfStore(store, await this.register(store.source), this.request.target as RiscvTarget);
    if (this.host.ending) return;
    await this.core.client.ask(this.removals.get(store.pc) as string);
    await this.step();
    await this.breakAt(store.pc);
  }

  /** Returns whether there was a request. */
  private async serveHtif(): Promise<boolean> {
    if ((await this.host.request()) === 0n) return false;
    // RV32 writes it in two halves, and the first half of an odd character would read as an exit.
    for (let left = this.elf.bits === 32 ? HTIF.halfWrittenGrace : 0; left > 0; left--) {
      if (this.removals.has(Number(await this.register(this.pcRegister)))) break;
      await this.step();
    }
    await this.host.serve(await this.host.request());
    return true;
  }

  private async untilEnded(deadline: Deadline): Promise<Ending> {
    const { client } = this.core;
    const { host, store } = this;
    for (let waitMs = LOOK_MS.least; ; ) {
      client.send("c");
      const own = await client.nextStop(waitMs);
      if (own === undefined) client.interrupt();
      const stop = checkStop(own ?? (await client.nextStop()));
      const pc = await this.register(this.pcRegister);
      const isAtBreakpoint = this.removals.has(Number(pc));
      if (Number(pc) === store?.pc) await this.serveStore(store);
      else if (isAtBreakpoint) await this.serveCall(Number(pc));
      const hasAsked = !host.ending && (await this.serveHtif());
      if (host.ending) return host.ending;
      if (host.printedBytes > this.request.maxOutputBytes) return stoppedAt("output-limit", this.request, pc);
      const signal = Number.parseInt(stop.slice(1, 3), 16);
      if (own !== undefined && !isAtBreakpoint && !hasAsked && signal >= SIGTRAP)
        return { kind: "unreported", how: `the core halted at pc ${hex(pc, 8)} with signal ${signal}` };
      const late = deadline.check();
      if (late) return late.kind === "hang" ? { ...late, pc } : late;
      waitMs = hasAsked ? LOOK_MS.least : Math.min(2 * waitMs, LOOK_MS.most);
    }
  }

  async run(): Promise<Observation> {
    const { core, host, store } = this;
    // A test may end with paging on. Only QEMU knows this packet.
    await core.client.ask("Qqemu.PhyMemMode:1");
    // A board's RAM may still hold the last run's exit.
    if (this.elf.symbol("tohost")?.section && !store) await host.setWord("tohost", 0n);
    for (const address of [...this.calls, ...(store ? [store.pc] : [])]) await this.breakAt(address);
    const ending = await Deadline.during(this.request, (deadline) => this.untilEnded(deadline));
    for (const removal of this.removals.values()) await core.client.ask(removal);
    const range = ending.kind === "success" ? signatureOf(this.elf) : undefined;
    return {
      ending,
      output: Buffer.concat(host.printed),
      signature: range && (await core.read(range.address, range.bytes)),
    };
  }
}

export function runPrebuiltToEnd(core: RemoteCore, request: RunRequest, pcRegister: number): Promise<Observation> {
  return new Session(core, request, pcRegister).run();
}

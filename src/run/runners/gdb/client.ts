// The client's side of GDB's remote serial protocol, as in the appendix of that name in GDB's manual.
import type { Socket } from "node:net";
import { Stopwatch } from "../../../process/stopwatch.js";
import { framePacket } from "../../../sim/gdb/packets.js";
import { POLL_MS } from "../deadline.js";

/** The stub broke off, fell silent or refused. The message reads on from "the GDB stub". */
export class StubError extends Error {
  override name = "StubError";
}

export const HEX_BYTES = /^([0-9a-f]{2})+$/i;

/** A stub that keeps saying that it is at work has this long for one request. */
const LONGEST_REQUEST_MS = 600_000;
const MAX_PENDING_BYTES = 1 << 20;
const KEPT_CONSOLE_BYTES = 2000;
const FRAME = /^([^$]*)(?:\$([^$#]*)#(..)|\$[^$#]*(?=\$))/s;
/** A notification, such as OpenOCD's keep-alive during a transfer. It takes no acknowledgement. */
const NOTIFICATION = /^[+-]*%[\w-]+:[^$#]*#[0-9a-f]{2}/i;
const STOP_REPLY = /^[STWX][0-9a-f]{2}/i;

/** `*` repeats the character before it, by the next one's code less 29; `}` escapes the next. */
export function unpack(body: string): string {
  const expanded = body.replace(/(.)((?:\*.)+)/gs, (_, repeated: string, runs: string) => {
    const counts = [...runs].filter((_, index) => index % 2 === 1).map((code) => code.charCodeAt(0) - 29);
    return repeated.repeat(counts.reduce((sum, count) => sum + Math.max(0, count), 1));
  });
  return expanded.replace(/}(.)/gs, (_, escaped: string) => String.fromCharCode(escaped.charCodeAt(0) ^ 0x20));
}

export class GdbClient {
  private pending = "";
  private said = "";
  private printed = "";
  private keepAlives = 0;
  private readonly replies: string[] = [];
  private lastSent: Buffer | undefined;
  private fault: string | undefined;
  private wake: (() => void) | undefined;

  /** `watch` is called whenever we wait, and throws to end the wait. */
  constructor(
    private readonly socket: Socket,
    private readonly patienceMs: number,
    public watch: () => void,
  ) {
    socket.setNoDelay(true).setEncoding("latin1");
    socket.on("data", (text: string) => this.receive(text));
    socket.on("error", () => socket.destroy());
    socket.on("close", () => this.fail("closed the connection"));
  }

  /** The stub's messages, and whatever came that was no packet, since the last call. */
  takeLog(): Buffer {
    const text = this.said + this.pending.slice(-KEPT_CONSOLE_BYTES);
    this.said = "";
    return Buffer.from(text, "latin1");
  }

  get isOpen(): boolean {
    return this.fault === undefined;
  }

  /** What the stub has printed in `O` packets since the last call. */
  takePrinted(): string {
    const { printed } = this;
    this.printed = "";
    return printed;
  }

  send(payload: string): void {
    this.lastSent = framePacket(payload);
    this.socket.write(this.lastSent);
  }

  interrupt(): void {
    this.socket.write("\x03");
  }

  /** The next stop reply, or undefined if none comes in this long. */
  nextStop(ms = this.patienceMs): Promise<string | undefined> {
    return this.next(ms, () => true);
  }

  /** An empty reply means that the stub does not know the request. */
  async ask(payload: string, patienceMs = this.patienceMs): Promise<string> {
    this.send(payload);
    // A stub that halts a running core when we connect reports that first, unasked.
    const isReply = (packet: string): boolean => payload === "?" || !STOP_REPLY.test(packet);
    for (let waitedMs = 0; waitedMs === 0 || waitedMs < LONGEST_REQUEST_MS; waitedMs += patienceMs) {
      const { keepAlives } = this;
      const reply = await this.next(patienceMs, isReply);
      if (reply !== undefined) return reply;
      if (this.keepAlives === keepAlives) break;
    }
    throw new StubError(`did not answer "${payload.slice(0, 20)}" within ${patienceMs / 1000} s`);
  }

  /** `what` reads on from "could not". */
  async order(payload: string, what: string, patienceMs?: number): Promise<void> {
    const reply = await this.ask(payload, patienceMs);
    if (reply !== "OK") throw new StubError(`could not ${what} (${reply.slice(0, 40) || "not supported"})`);
  }

  /** Lets what has been written go out first. */
  close(): void {
    this.socket.destroySoon();
  }

  private async next(ms: number, wanted: (packet: string) => boolean): Promise<string | undefined> {
    for (const stopwatch = new Stopwatch(); ; ) {
      while (this.replies.length > 0) {
        const packet = this.replies.shift() as string;
        if (wanted(packet)) return packet;
      }
      this.watch();
      if (this.fault) throw new StubError(this.fault);
      if (stopwatch.elapsedMs() >= ms) return undefined;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.min(ms, POLL_MS));
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
  }

  private fail(fault: string): void {
    this.fault ??= fault;
    this.socket.destroy();
    this.wake?.();
  }

  private receive(text: string): void {
    this.pending += text;
    for (;;) {
      const notification = NOTIFICATION.exec(this.pending);
      if (notification) {
        this.keepAlives++;
        this.pending = this.pending.slice(notification[0].length);
        continue;
      }
      const frame = FRAME.exec(this.pending);
      if (!frame) break;
      const [whole, before = "", body, sum = ""] = frame;
      this.pending = this.pending.slice(whole.length);
      this.note(before.replace(/[+-]/g, ""));
      if (body !== undefined) this.accept(body, sum);
    }
    if (/^[+-]+$/.test(this.pending)) {
      if (this.pending.endsWith("-") && this.lastSent) this.socket.write(this.lastSent);
      this.pending = "";
    }
    if (this.pending.length > MAX_PENDING_BYTES) this.fail("sent a flood that is not its protocol");
    this.wake?.();
  }

  private accept(body: string, sum: string): void {
    const isIntact = Buffer.from(body, "latin1").reduce((a, b) => a + b, 0) % 256 === Number.parseInt(sum, 16);
    this.socket.write(isIntact ? "+" : "-");
    if (!isIntact) return;
    const packet = unpack(body);
    if (/^O([0-9a-f]{2})*$/i.test(packet)) this.print(Buffer.from(packet.slice(1), "hex").toString("latin1"));
    else this.replies.push(packet);
  }

  /** An empty `O` packet is OpenOCD's other keep-alive. */
  private print(text: string): void {
    this.keepAlives++;
    this.printed = (this.printed + text).slice(-KEPT_CONSOLE_BYTES);
    this.note(text);
  }

  private note(text: string): void {
    this.said = (this.said + text).slice(-KEPT_CONSOLE_BYTES);
  }
}

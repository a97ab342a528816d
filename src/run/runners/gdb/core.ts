import { hex } from "../../../hex.js";
import type { Elf } from "../../../image/elf.js";
import { type GdbClient, HEX_BYTES, StubError } from "./client.js";
import { describedRegisters, Registers } from "./registers.js";

/** For a stub that states no size. */
const USUAL_PACKET_BYTES = 256;
const LARGEST_PACKET_BYTES = 16_384;
/** Room in a packet for its name, address, length and frame. */
const HEADER_BYTES = 32;
/** Transfers start this small, and grow while each takes under `QUICK_MS`, so that a slow probe still answers in time. */
const FIRST_TRANSFER_BYTES = 128;
const QUICK_MS = 250;
const MAX_DOCUMENT_BYTES = 1 << 20;
const MOST_INCLUDES = 32;

/** QEMU and some probes print this and then answer OK. */
const UNKNOWN_COMMAND = /^.*\b(unknown|invalid|unrecogni[sz]ed|unsupported|no such) (monitor )?command.*/im;
/** pyOCD answers with the command's output, whether or not it worked. */
const ERROR_LINE = /^\W*((unexpected|transfer) )?(error|exception|fail(ed|ure))\b.*/im;

/** A halted core, seen through its GDB stub. */
export class RemoteCore {
  readonly registers: Registers;
  private transferBytes: number;

  private constructor(
    readonly client: GdbClient,
    elf: Elf,
    private readonly features: string,
    /** How many bytes of memory one packet holds. */
    readonly chunkBytes: number,
    description = "",
  ) {
    this.registers = new Registers(client, elf, describedRegisters(description));
    this.transferBytes = Math.min(chunkBytes, FIRST_TRANSFER_BYTES);
  }

  static async attach(client: GdbClient, elf: Elf): Promise<RemoteCore> {
    const features = await client.ask("qSupported:swbreak+;hwbreak+");
    const stated = Number.parseInt(/PacketSize=([0-9a-f]+)/i.exec(features)?.[1] ?? "0", 16);
    const packetBytes = Math.min(stated || USUAL_PACKET_BYTES, LARGEST_PACKET_BYTES);
    // Whole words, for memories that take nothing less.
    const chunkBytes = Math.max(4, Math.floor((packetBytes - HEADER_BYTES) / 16) * 8);
    await client.ask("?");
    // QEMU gives no access to single registers until this has been read.
    const description = await new RemoteCore(client, elf, features, chunkBytes).description();
    return new RemoteCore(client, elf, features, chunkBytes, description);
  }

  /** An XML document, or "" if the stub has none. */
  async document(kind: string, name = ""): Promise<string> {
    if (!this.features.includes(`qXfer:${kind}:read+`)) return "";
    let text = "";
    while (text.length < MAX_DOCUMENT_BYTES) {
      const range = `${text.length.toString(16)},${this.chunkBytes.toString(16)}`;
      const reply = await this.client.ask(`qXfer:${kind}:read:${name}:${range}`);
      if (!/^(l|m.)/s.test(reply)) break;
      text += reply.slice(1);
      if (reply.startsWith("l")) break;
    }
    return text;
  }

  /** The target description, as far as the part that has the pc: the rest can be long, and is not needed. */
  private async description(): Promise<string> {
    let text = await this.document("features", "target.xml");
    for (let count = 0; count < MOST_INCLUDES && !/name\s*=\s*["']pc["']/i.test(text); count++) {
      const [tag, name] = /<xi:include\s+href\s*=\s*["']([^"']*)["'][^>]*>/.exec(text) ?? [];
      if (!tag) break;
      const included = await this.document("features", name);
      text = text.replace(tag, () => included);
    }
    return text;
  }

  private async transfer(packet: string, bytes: number): Promise<string> {
    const startedAt = performance.now();
    const reply = await this.client.ask(packet);
    const wasQuick = performance.now() - startedAt < QUICK_MS;
    if (wasQuick && bytes === this.transferBytes) this.transferBytes = Math.min(2 * bytes, this.chunkBytes);
    return reply;
  }

  async read(address: number, length: number): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    for (let at = 0; at < length; ) {
      const count = Math.min(this.transferBytes, length - at);
      const reply = await this.transfer(`m${(address + at).toString(16)},${count.toString(16)}`, count);
      if (!HEX_BYTES.test(reply)) throw new StubError(`could not read ${hex(address + at)} (${reply.slice(0, 40)})`);
      at += bytes.write(reply, at, count, "hex");
    }
    return bytes;
  }

  /** With `M`, which every stub must have. */
  async write(address: number, bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      const chunk = Buffer.from(bytes.subarray(at, at + this.transferBytes));
      const place = `${(address + at).toString(16)},${chunk.length.toString(16)}`;
      const reply = await this.transfer(`M${place}:${chunk.toString("hex")}`, chunk.length);
      if (reply !== "OK")
        throw new StubError(`could not write to ${hex(address + at)} (${reply.slice(0, 40) || "not supported"})`);
      at += chunk.length;
    }
  }

  /** What GDB's `monitor` does. Returns a warning if the stub printed an error, and then answered OK all the same. */
  async monitor(command: string): Promise<string | undefined> {
    this.client.takePrinted();
    const reply = await this.client.ask(`qRcmd,${Buffer.from(command).toString("hex")}`);
    const answer = HEX_BYTES.test(reply) ? Buffer.from(reply, "hex").toString() : undefined;
    const printed = this.client.takePrinted() + (answer ?? "");
    const refusal = reply === "OK" || answer !== undefined ? undefined : reply.slice(0, 40) || "not supported";
    const complaint = UNKNOWN_COMMAND.exec(printed) ?? ERROR_LINE.exec(refusal ? printed : (answer ?? ""));
    const why = complaint?.[0].trim().slice(0, 200) ?? refusal;
    if (why !== undefined) throw new StubError(`could not carry out "monitor ${command}" (${why})`);
    const error = ERROR_LINE.exec(printed)?.[0].trim().slice(0, 200);
    return error && `the GDB stub reported an error for "monitor ${command}" (${error})`;
  }

  /** Tries a hardware breakpoint first, since it works in flash too. Returns the packet that removes it, if one was set. */
  async breakAt(address: number, instructionBytes: number): Promise<string | undefined> {
    for (const type of [1, 0]) {
      const breakpoint = `${type},${address.toString(16)},${instructionBytes}`;
      if ((await this.client.ask(`Z${breakpoint}`)) === "OK") return `z${breakpoint}`;
    }
    return undefined;
  }
}

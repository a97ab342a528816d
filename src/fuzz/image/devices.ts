// A target's console and exit, driven as guest/ports/riscv drives them, but with only the instructions that it has.
import { consolePortOf, deviceAccess, exitValuesOf } from "../../program/minimal/devices.js";
import type { Write } from "../../target/device-schema.js";
import type { RiscvTarget } from "../../target/riscv.js";
import type { Emitter, Width } from "../code/emitter.js";
import { FIRST_DIGIT } from "./frame.js";

const [CHARACTER, DEVICE, SCRATCH, WORD, NEXT, END, COUNT, EXPECTED, A0, A1] = [5, 6, 7, 8, 9, 12, 13, 14, 10, 11];
const Semihosting = { writeCharacter: 0x03, exitExtended: 0x20, applicationExit: 0x20026 } as const;
const HTIF_WRITE = 64;

/** Offsets into the RAM that HTIF and semihosting need. */
export const Mailbox = { tohost: 0, fromhost: 64, request: 128, character: 192, bytes: 256 } as const;

export const needsMailbox = ({ console, exit }: RiscvTarget): boolean =>
  [console.kind, exit.kind].some((kind) => kind === "htif" || kind === "semihosting");

export class Devices {
  constructor(
    private readonly target: RiscvTarget,
    private readonly code: Emitter,
    private readonly mailbox: number,
  ) {}

  setUpConsole(): void {
    for (const write of consolePortOf(this.target.console)?.setup ?? []) this.poke(write);
  }

  /** Prints memory as lines of digits, and then the line that says that the program ended. */
  print(address: number, bytes: number): void {
    const { code } = this;
    this.pointAtConsole();
    code.constant(NEXT, address);
    code.constant(END, address + bytes);
    const eachWord = code.mark();
    this.put("\n");
    code.load(4, WORD, NEXT, 0);
    code.constant(COUNT, 8);
    const eachDigit = code.mark();
    this.takeDigit();
    code.immediate(code.choose("addi", "ori", "xori"), CHARACTER, CHARACTER, FIRST_DIGIT);
    this.putCharacter();
    code.increase(COUNT, -1, SCRATCH);
    code.jumpIf("different", COUNT, 0, eachDigit);
    code.increase(NEXT, 4, SCRATCH);
    code.jumpIf("different", NEXT, END, eachWord);
    if (this.target.marksEnd) this.put("\n@@exit 00\n");
  }

  /** An exit that is one store takes its two registers from `free`. */
  exit(free: readonly number[] = [DEVICE, SCRATCH]): void {
    const { code, mailbox } = this;
    const { exit } = this.target;
    const values = exitValuesOf(exit);
    if (values) this.poke({ ...values, value: values.success }, free);
    if (exit.kind === "htif") {
      this.poke({ address: mailbox + Mailbox.tohost, value: 1, bits: 32 });
      code.store(4, 0, DEVICE, 4);
    }
    if (exit.kind === "semihosting") {
      code.constant(A1, mailbox + Mailbox.request);
      code.constant(SCRATCH, Semihosting.applicationExit);
      code.store(code.wordBytes, SCRATCH, A1, 0);
      code.store(code.wordBytes, 0, A1, code.wordBytes);
      this.semihost(Semihosting.exitExtended);
    }
  }

  private poke(
    { address, value, bits }: Omit<Write, "bits"> & { readonly bits: number },
    [base = DEVICE, source = SCRATCH]: readonly number[] = [],
  ): void {
    this.code.constant(base, address);
    this.code.constant(source, value);
    this.store(bits, source, base);
  }

  private store(bits: number, source: number, base = DEVICE): void {
    this.code.op(deviceAccess(this.code.forms, "store", bits), 0, base, source, 0);
  }

  /** Moves bits 31 to 28 of the word into the character, and shifts the word up. */
  private takeDigit(): void {
    const { code } = this;
    if (code.forms.has("andi") && (code.forms.has("srli") || code.forms.has("srai"))) {
      code.immediate(code.choose("srli", "srai"), CHARACTER, WORD, 28);
      code.immediate("andi", CHARACTER, CHARACTER, 15);
      code.shiftLeft(WORD, 4);
      return;
    }
    code.constant(CHARACTER, 0);
    for (let bit = 0; bit < 4; bit++) {
      code.op(code.choose("slt", "slti"), SCRATCH, WORD);
      code.shiftLeft(CHARACTER, 1);
      code.op(code.choose("or", "add"), CHARACTER, CHARACTER, SCRATCH);
      code.op(code.wordBytes === 8 ? "addw" : "add", WORD, WORD, WORD);
    }
  }

  private pointAtConsole(): void {
    const { console } = this.target;
    this.code.constant(DEVICE, "address" in console ? console.address : this.mailbox);
  }

  private put(text: string): void {
    for (const character of Buffer.from(text)) {
      this.code.constant(CHARACTER, character);
      this.putCharacter();
    }
  }

  private putCharacter(): void {
    const { code } = this;
    const { console } = this.target;
    const port = consolePortOf(console);
    if (port) {
      const { ready } = port;
      if (ready) this.waitFor(ready.address, (ready.bits / 8) as Width, ready.mask, ready.value);
      this.store(port.bits, CHARACTER);
    } else if (console.kind === "htif") this.putThroughHtif();
    else {
      code.store(1, CHARACTER, DEVICE, Mailbox.character);
      code.constant(A1, this.mailbox + Mailbox.character);
      this.semihost(Semihosting.writeCharacter);
    }
  }

  private waitFor(address: number, bytes: Width, mask: number, value = mask): void {
    const { code } = this;
    code.constant(A0, address);
    code.constant(A1, mask | 0);
    code.constant(EXPECTED, value & mask);
    const again = code.mark();
    code.load(bytes, SCRATCH, A0, 0);
    code.op("and", SCRATCH, SCRATCH, A1);
    code.jumpIf("different", SCRATCH, EXPECTED, again);
  }

  /** On RV32 it is a write system call, since the host could read half of a character command as an exit. */
  private putThroughHtif(): void {
    const { code, mailbox } = this;
    const isWide = code.wordBytes === 8;
    const storeDouble = (value: number, offset: number): void => {
      code.constant(SCRATCH, value);
      code.store(4, SCRATCH, DEVICE, offset);
      code.store(4, 0, DEVICE, offset + 4);
    };
    if (isWide) {
      code.constant(SCRATCH, 0x0101n << 48n);
      code.op(code.choose("or", "add"), SCRATCH, SCRATCH, CHARACTER);
      code.store(8, SCRATCH, DEVICE, Mailbox.tohost);
    } else {
      code.store(4, CHARACTER, DEVICE, Mailbox.character);
      for (const [index, value] of [HTIF_WRITE, 1, mailbox + Mailbox.character, 1].entries())
        storeDouble(value, Mailbox.request + 8 * index);
      storeDouble(mailbox + Mailbox.request, Mailbox.tohost);
    }
    const again = code.mark();
    code.load(code.wordBytes, SCRATCH, DEVICE, isWide ? Mailbox.tohost : Mailbox.fromhost);
    code.jumpIf(isWide ? "different" : "equal", SCRATCH, 0, again);
    if (!isWide) code.store(4, 0, DEVICE, Mailbox.fromhost);
  }

  /** The three instructions must be in one page. */
  private semihost(operation: number): void {
    const { code } = this;
    const call = code.newLabel();
    code.constant(A0, operation);
    code.jump(call);
    code.mark(call, { alignment: 16 });
    code.bare("slli", 0, 0, 0, 0x1f);
    code.bare("ebreak");
    code.bare("srai", 0, 0, 0, 7);
  }
}

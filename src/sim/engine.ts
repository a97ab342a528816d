import type { CompiledCore } from "./codegen.js";
import type { HartState } from "./hart-state.js";
import type { Host } from "./host.js";
import { Interpreter } from "./interpreter/interpreter.js";
import { Control, State } from "./layout.js";
import type { Memory } from "./memory.js";
import { type InstructionCount, ProfileCounts } from "./profile-counts.js";
import type { Protection } from "./protection.js";
import { Translator } from "./translate/translator.js";

/** `always` translates code on its first visit, which is for testing the translator. */
export type Translation = "auto" | "never" | "always";

/** The half of `Host` that is about the guest's architecture rather than about running it. */
export type System = Omit<Host, "decode" | "noteJump" | "hot" | "claimProfileEntry">;

/** Visits to a jump target that take about as long to interpret as its region takes to translate. */
const HOT_THRESHOLD = 2000;

/**
 * V8 first compiles a function quickly, then well, and the better code is only used from its next call. Ending the
 * slice makes that call, so slices are short after a translation and then lengthen.
 */
const [SHORTEST_SLICE, LONGEST_SLICE] = [2 ** 17, 2 ** 25];

/** Runs slices of instructions, on the interpreter and on translated code. */
export class SliceRunner {
  private readonly profileCounts: ProfileCounts | undefined;
  private readonly hotThreshold: number;
  private readonly interpreter: Interpreter;
  private translator!: Translator;
  private runSlice!: (budget: number) => number;
  private sliceLength = SHORTEST_SLICE;
  private hotPc: number | undefined;

  constructor(
    private readonly core: CompiledCore,
    private readonly memory: Memory,
    private readonly hart: HartState,
    private readonly protection: Protection,
    system: System,
    private readonly translation: Translation,
    profile: boolean,
  ) {
    this.profileCounts = profile ? new ProfileCounts(hart) : undefined;
    this.hotThreshold = translation === "always" ? 1 : HOT_THRESHOLD;
    memory.view.setInt32(Control.hotThreshold, this.hotThreshold, true);
    memory.view.setBigInt64(Control.ramOrigin, BigInt(-memory.main.base), true);
    protection.onKeysReused = () => this.translator.withdraw();
    const host: Host = {
      ...system,
      decode: (entry) => this.interpreter.fillDecodeEntry(entry, hart.bits),
      noteJump: () => this.translator.noteJump(hart.signedAddress(State.pc), hart.signedAddress(Control.nextPc)),
      hot: () => {
        this.hotPc = hart.signedAddress(State.pc);
        // A number cannot hold such a pc exactly, and nothing is mapped there. Its entry is that of its low half.
        if (!Number.isSafeInteger(this.hotPc)) this.hotPc = 2 ** 52 + 2 ** 51 + memory.view.getUint32(State.pc, true);
      },
      claimProfileEntry: (entry) => this.profileCounts?.claim(entry),
    };
    this.interpreter = new Interpreter(core, memory, host, profile);
    this.start();
  }

  get regionCount(): number {
    return this.translator.regionCount;
  }

  get profile(): InstructionCount[] | undefined {
    return this.profileCounts?.read();
  }

  /** Runs at most this many instructions, and fewer if anything happens that the caller should look at. */
  run(limit: number, mayTranslate: boolean): void {
    const { hart, memory } = this;
    if (memory.codeIsStale || this.translator.isFull) {
      this.translator.withdraw();
      memory.forgetCode();
      this.start();
    }
    const budget = Math.min(limit, this.sliceLength);
    const translates = mayTranslate && !memory.codeIsAltered && this.translation !== "never" && !this.profileCounts;
    memory.view.setInt32(Control.translating, translates ? 1 : 0, true);
    memory.view.setInt32(Control.tlbBank, translates ? (this.protection.bank ?? 0) : 0, true);
    memory.view.setInt32(Control.regionKey, this.protection.key, true);
    hart.sliceBudget = budget;
    const retired = budget - this.runSlice(budget);
    hart.sliceBudget = 0;
    hart.retiredBeforeSlice += retired;

    if (retired === this.sliceLength) this.sliceLength = Math.min(LONGEST_SLICE, Math.ceil(1.25 * retired));
    if (this.hotPc !== undefined && this.translator.translate(this.hotPc)) this.sliceLength = SHORTEST_SLICE;
    this.hotPc = undefined;
  }

  /** A new table each time, because a table keeps alive every instance that ever imported it. */
  private start(): void {
    const regions = new WebAssembly.Table({ element: "anyfunc", initial: 32 });
    this.runSlice = this.interpreter.connect(regions);
    this.translator = new Translator(
      this.core,
      this.memory,
      this.protection,
      this.interpreter,
      regions,
      this.hotThreshold,
    );
  }
}

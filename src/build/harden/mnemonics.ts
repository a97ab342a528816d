// Every instruction that the pass knows, by what it does with its operands (ARMv7-M reference manual, A7.7).
import { CONDITIONS, type Condition, type ThumbInstruction } from "./syntax.js";

const SHAPES = {
  /** Writes its first operand, and with only two operands reads it too. */
  binary: `add addw adc sub subw sbc rsb and orr orn eor bic lsl lsr asr ror mul sdiv udiv
    qadd qsub qdadd qdsub qadd8 qadd16 qsub8 qsub16 uqadd8 uqadd16 uqsub8 uqsub16 sadd8 sadd16 ssub8 ssub16
    uadd8 uadd16 usub8 usub16 sel smulbb smulbt smultb smultt smulwb smulwt smmul smmulr smuad smuadx smusd smusdx
    sxtab sxtah uxtab uxtah sxtab16 uxtab16 pkhbt pkhtb usad8`,
  /** Writes its first operand. */
  result: `mov movw mvn neg rrx adr clz rbit rev rev16 revsh sxtb sxth uxtb uxth sxtb16 uxtb16 ubfx sbfx ssat usat
    ssat16 usat16 mla mls smlabb smlabt smlatb smlatt smlawb smlawt smmla smmlar smmls smmlsr smlad smladx smlsd
    smlsdx usada8 mrs vmrs`,
  insert: "movt bfi bfc",
  long: "umull smull",
  accumulate: "umlal smlal umaal smlalbb smlalbt smlaltb smlaltt smlald smlaldx smlsld smlsldx",
  /** Writes no core register. */
  reader: `cmp cmn tst teq msr vmsr nop dmb dsb isb wfi wfe sev yield clrex cpsid cpsie bkpt svc udf trap pld pli
    vabs vadd vcmp vcmpe vcvt vcvta vcvtb vcvtm vcvtn vcvtp vcvtr vcvtt vdiv vfma vfms vfnma vfnms vmaxnm vminnm
    vmla vmls vmul vneg vnmla vnmls vnmul vrinta vrintm vrintn vrintp vrintr vrintx vrintz vseleq vselge vselgt
    vselvs vsqrt vsub`,
  /** Writes the core registers that it begins with. */
  transfer: "vmov",
  load: "ldr ldrb ldrh ldrsb ldrsh ldrd ldrt ldrbt ldrht ldrsbt ldrsht ldrex ldrexb ldrexh vldr",
  store: "str strb strh strd strt strbt strht vstr",
  exclusive: "strex strexb strexh",
  loadMany: "ldm ldmdb pop vldm vldmdb vpop",
  storeMany: "stm stmdb push vstm vstmdb vpush",
  branch: "b bl blx bx cbz cbnz tbb tbh",
} as const;

export type Shape = keyof typeof SHAPES;

const MAY_SET_FLAGS = new Set("add adc sub sbc rsb and orr orn eor bic lsl lsr asr ror mul mov mvn neg rrx".split(" "));
const OTHER_NAMES = {
  ...{ ldmia: "ldm", ldmfd: "ldm", ldmea: "ldmdb", stmia: "stm", stmea: "stm", stmfd: "stmdb" },
  ...{ vldmia: "vldm", vstmia: "vstm", fmrx: "vmrs", fmxr: "vmsr" },
};

const shapes = new Map(
  Object.entries(SHAPES).flatMap(([shape, names]) => names.split(/\s+/).map((name) => [name, shape as Shape] as const)),
);

export const shapeOf = ({ op }: ThumbInstruction): Shape => shapes.get(op) as Shape;

export function conditionNamed(name: string): Condition | undefined {
  return name === "hs" ? "cs" : name === "lo" ? "cc" : CONDITIONS.find((condition) => condition === name);
}

type Mnemonic = Pick<ThumbInstruction, "op" | "setsFlags" | "condition" | "suffix">;

function unconditional(name: string): Mnemonic | undefined {
  const op = Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name as keyof typeof OTHER_NAMES] : name;
  if (shapes.has(op)) return { op };
  return op.endsWith("s") && MAY_SET_FLAGS.has(op.slice(0, -1)) ? { op: op.slice(0, -1), setsFlags: true } : undefined;
}

/** Takes a word such as `addseq.w` apart. `.n` is dropped, since the instruction may come to need more room. */
export function parseMnemonic(word: string): Mnemonic | undefined {
  const [name = "", ...suffixes] = word.toLowerCase().split(".");
  const suffix = suffixes.map((each) => (each === "n" ? "" : `.${each}`)).join("");
  const plain = unconditional(name);
  if (plain) return { ...plain, suffix };
  const [stem, condition] = [unconditional(name.slice(0, -2)), conditionNamed(name.slice(-2))];
  return stem && condition && { ...stem, condition, suffix };
}

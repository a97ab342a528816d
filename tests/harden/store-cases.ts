// Random stores in every addressing mode, as a program that prints a hash of the memory, registers and flags after each.
import fc from "fast-check";

const VALUES = ["r0", "r2", "r3", "r4", "r7", "r8", "r11", "ip", "lr"];
const ALL = [...Array.from({ length: 12 }, (_, index) => `r${index}`), "ip", "lr"];
const OPPOSITES = { eq: "ne", cs: "cc", mi: "pl", vs: "vc", hi: "ls", ge: "lt", gt: "le" };

const value = fc.constantFrom(...VALUES);
const list = fc.subarray(VALUES, { minLength: 2 }).map((registers) => `{${registers.join(", ")}}`);
const words = (min, max) => fc.integer({ min: min / 4, max: max / 4 }).map((count) => 4 * count);
const form = (write, ...parts) => fc.tuple(...parts).map((chosen) => write(...chosen));

/** r1 and r5 point into the buffer, sp into a frame, and r6 is a small index. `?` is where a condition goes. */
function storeForms(hasFpu) {
  const [op, base, pointer] = [
    ["str", "strh", "strb"],
    ["r1", "r5", "sp"],
    ["r1", "r5"],
  ].map((each) => fc.constantFrom(...each));
  const float = fc.constantFrom("s0", "s5", "d1", "d7");
  const floats = fc.constantFrom("{s1-s3}", "{d0, d1}", "{d2-d7}");
  return fc.oneof(
    form((o, v, b, n) => `${o}? ${v}, [${b}, #${n}]`, op, value, base, fc.oneof(words(240, 272), words(0, 1400))),
    form((o, v, b, n) => `${o}? ${v}, [${b}, #${n}]`, op, value, pointer, fc.integer({ min: -255, max: -1 })),
    form((o, v, b, n) => `${o}? ${v}, [${b}, r6, lsl #${n}]`, op, value, base, fc.nat(3)),
    form((o, v, b, n) => `${o}? ${v}, [${b}, #${n}]!`, op, value, pointer, words(-64, 64)),
    form((o, v, b, n) => `${o}? ${v}, [${b}], #${n}`, op, value, pointer, words(-64, 64)),
    form(
      (v, w, b, n) => `strd? ${v}, ${w}, [${b}, #${n}]`,
      value,
      value,
      base,
      fc.oneof(words(244, 260), words(0, 1020)),
    ),
    form((v, w, b, n) => `strd? ${v}, ${w}, [${b}, #${n}]!`, value, value, pointer, words(-64, 64)),
    form((v, w, b, n) => `strd? ${v}, ${w}, [${b}], #${n}`, value, value, pointer, words(-64, 64)),
    form(
      (o, b, u, l) => `${o}? ${b}${u}, ${l}`,
      fc.constantFrom("stm", "stmdb"),
      pointer,
      fc.constantFrom("", "!"),
      list,
    ),
    form((b, n) => `add? ${b}, ${b}, #${n}`, pointer, words(0, 64)),
    form((v, w) => `eor? ${v}, ${v}, ${w}, ror #3`, value, value),
    ...(hasFpu
      ? [
          form((f, b, n) => `vstr? ${f}, [${b}, #${n}]`, float, base, fc.oneof(words(240, 260), words(0, 1020))),
          form((o, b, l) => `${o}? ${b}!, ${l}`, fc.constantFrom("vstmia", "vstmdb"), pointer, floats),
        ]
      : []),
  );
}

function blocks(hasFpu) {
  const store = storeForms(hasFpu);
  const conditional = fc.array(fc.tuple(store, fc.boolean()), { minLength: 1, maxLength: 4 });
  return fc.oneof(
    store.map((text) => text.replace("?", "")),
    // A sum beside a store to that address, in either order. The holder is cleared, since addresses differ between builds.
    form(
      (v, holder, b, n, isFirst) => {
        const lines = [`str ${v}, [${b}, r6, lsl #${n}]`, `add ${holder}, ${b}, r6, lsl #${n}`];
        return [...(isFirst ? lines : lines.reverse()), `strb r6, [${holder}, #9]`, `mov ${holder}, #1`].join("\n");
      },
      fc.constantFrom("r0", "r7"),
      fc.constantFrom("r2", "r8", "ip"),
      fc.constantFrom("r1", "r5"),
      fc.nat(2),
      fc.boolean(),
    ),
    form(
      (condition, steps) => {
        const isThen = steps.map(([, chosen], index) => chosen || index === 0);
        const lines = steps.map(([text], index) => text.replace("?", isThen[index] ? condition : OPPOSITES[condition]));
        return [`i${isThen.map((each) => (each ? "t" : "e")).join("")} ${condition}`, ...lines].join("\n");
      },
      fc.constantFrom(...Object.keys(OPPOSITES)),
      conditional,
    ),
  );
}

/** The registers that are not in `kept` are dead after the stores, and so are free to be taken. */
function caseText({ body, kept, flags }, number, hasFpu) {
  return `.type case${number}, %function
case${number}:
push {r4-r11, lr}
sub sp, #1420
mov r0, sp
bl prepare
${hasFpu ? "vldmia r0, {d0-d7}" : ""}
ldm r0, {r0, r2-r4, r6-r11, ip, lr}
ldr r1, =buffer + 1600
ldr r5, =buffer + 2000
mov r6, #${flags << 28}
msr APSR_nzcvq, r6
mov r6, #${number % 61}
${body.join("\n")}
${ALL.filter((each) => !kept.includes(each))
  .map((each) => `mov ${each}, #0`)
  .join("\n")}
push {r0-r11, ip}
mov r1, lr
mrs r2, apsr
ldr r3, =buffer
ldr r4, [sp, #4]
ldr r5, [sp, #20]
${kept.includes("r1") ? "sub r4, r4, r3" : ""}
${kept.includes("r5") ? "sub r5, r5, r3" : ""}
str r4, [sp, #4]
str r5, [sp, #20]
mov r0, sp
bl report
add sp, #1472
pop {r4-r11, pc}
.ltorg`;
}

const HARNESS = `#include "libmin.h"
uint32_t buffer[1200];
extern void (*const cases[])(void);
static uint32_t hash;
static void mix(const uint32_t *words, int count) {
  while (count--) hash = (hash << 5 | hash >> 27) * 33 + *words++;
}
uint32_t *prepare(uint32_t *frame) {
  for (int i = 0; i < 1200; i++) buffer[i] = 0x9e3779b9u * (i + 1);
  for (int i = 0; i < 355; i++) frame[i] = 0;
  return buffer;
}
void report(const uint32_t *registers_and_frame, uint32_t lr, uint32_t flags) {
  hash = lr;
  mix(registers_and_frame, 13 + 355), mix(buffer, 1200);
  libmin_printf("%08x %x\\n", (unsigned)hash, (unsigned)(flags >> 28));
}
int main(void) {
  for (int i = 0; cases[i]; i++) cases[i]();
  return 0;
}
`;

export function storeCases(count, seed, hasFpu) {
  const anyCase = fc.record({
    body: fc.array(blocks(hasFpu), { minLength: 1, maxLength: 4 }),
    kept: fc.oneof(fc.constant(ALL), fc.subarray(ALL, { minLength: 12 }), fc.subarray(ALL)),
    flags: fc.nat(15),
  });
  const cases = fc.sample(anyCase, { seed, numRuns: count, unbiased: true });
  const table = `.section .rodata\n.p2align 2\n.globl cases\ncases: .word ${cases.map((_, index) => `case${index}`).join(", ")}, 0`;
  const text = [
    ".syntax unified\n.thumb\n.text",
    ...cases.map((each, index) => caseText(each, index, hasFpu)),
    table,
    "",
  ];
  return { cases, files: { "stores.c": HARNESS, "cases.S": text.join("\n") } };
}

// Random page tables, and a program that tries accesses through them and prints all that came of each.
// The formats are spelled out here from the privileged manual, so that nothing comes from the code under test.
import { EXIT, RAM } from "./guest.js";

export const MODES = {
  sv32: { xlen: 32, code: 1n << 31n, levels: 2, bits: 10 },
  sv39: { xlen: 64, code: 8n << 60n, levels: 3, bits: 9 },
  sv48: { xlen: 64, code: 9n << 60n, levels: 4, bits: 9 },
  sv57: { xlen: 64, code: 10n << 60n, levels: 5, bits: 9 },
};

const [V, R, W, X, U, A, D] = [1n, 2n, 4n, 8n, 16n, 64n, 128n];
const [TABLES, MOST_TABLES, DATA, DATA_PAGES] = [BigInt(RAM + 0x20000), 40, BigInt(RAM + 0x63000), 4];
const [SUM, MXR, MPRV] = [1 << 18, 1 << 19, 1 << 17];

function randomEntry({ below }, { xlen, bits }, level, target) {
  const shift = BigInt(12 + bits * level);
  const flags = below(3) === 0 ? BigInt(below(1024)) : V | R | BigInt(below(512) << 1);
  // Without R and X it would be a pointer.
  const leaf = (((target >> shift) << shift) >> 2n) | flags | (flags & (R | X) ? 0n : W);
  const flaw = below(12);
  if (flaw === 0 && level > 0) return leaf | (1n << BigInt(10 + below(bits * level)));
  return flaw === 1 && xlen === 64 ? leaf | (1n << BigInt(54 + below(10))) : leaf;
}

/** Adds one mapping, and returns the virtual address of its page. Undefined if its place was taken. */
function addMapping(random, mode, entries, tables) {
  const { xlen, levels, bits } = mode;
  const [level, target] = [
    random.below(3) ? random.below(2) : random.below(levels),
    DATA + BigInt(4096 * random.below(DATA_PAGES - 1)),
  ];
  let [table, virtual] = [TABLES, target % (1n << BigInt(12 + bits * level))];
  for (let at = levels - 1; at >= level; at--) {
    const index = at > level && random.below(4) ? [1, 2 ** bits - 1][random.below(2)] : random.below(2 ** bits);
    const place = table + BigInt((index * xlen) / 8);
    virtual |= BigInt(index) << BigInt(12 + bits * at);
    if (at === level) {
      if (entries.has(place)) return undefined;
      entries.set(place, randomEntry(random, mode, level, target));
    } else if (!entries.has(place)) {
      if (tables.size === MOST_TABLES - 1) return undefined;
      tables.set(place, TABLES + BigInt(4096 * (tables.size + 1)));
      const flaw = index === 1 || index === 2 ** bits - 1 || random.below(4) ? 0n : [V, U, A, D][random.below(4)];
      entries.set(place, ((tables.get(place) >> 2n) | V) ^ flaw);
    } else if (!tables.has(place)) return undefined;
    table = tables.get(place);
  }
  return xlen === 32 ? virtual : BigInt.asIntN(12 + bits * levels, virtual);
}

function randomProbe({ below }, { xlen, levels, bits }, page) {
  const kind = ["load", "store", "fetch", "straddle"][below(7) >> 1];
  const offset = { load: 8 * below(512), store: 8 + 8 * below(511), fetch: 0, straddle: 4095 - below(3) }[kind];
  const stray = xlen === 64 && below(16) === 0 ? 1n << BigInt(12 + bits * levels + below(52 - bits * levels)) : 0n;
  const status = (below(2) << 11) | (below(2) ? SUM : 0) | (below(2) ? MXR : 0) | (kind === "fetch" ? 0 : MPRV);
  return [
    `probe_${kind === "straddle" ? "load" : kind}`,
    BigInt.asUintN(xlen, (page + BigInt(offset)) ^ stray),
    status,
  ];
}

export function pagingProgram(random, name, mappings) {
  const mode = MODES[name];
  const [entries, tables] = [new Map(), new Map()];
  const pages = Array.from({ length: mappings }, () => addMapping(random, mode, entries, tables)).filter(
    (page) => page !== undefined,
  );
  const probes = [1, 2, 3, 4].flatMap(() => pages.map((page) => randomProbe(random, mode, page)));
  const [load, store, word, size] = mode.xlen === 32 ? ["lw", "sw", ".word", 4] : ["ld", "sd", ".dword", 8];
  const source = `
    li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f; la t0, handler; csrw mtvec, t0; li s11, 0x10000000
    li t0, ${DATA}; li t1, ${DATA + BigInt(4096 * DATA_PAGES)}; 1: sw t0, 0(t0); addi t0, t0, 4; bne t0, t1, 1b
    li t0, ${DATA}; li t2, 0x73; li t3, 4096; 1: sw t2, 0(t0); add t0, t0, t3; bne t0, t1, 1b; fence.i
    la s0, entries; la s1, probes
    1: ${load} t0, 0(s0); ${load} t1, ${size}(s0); ${store} t1, 0(t0); addi s0, s0, ${2 * size}; bne s0, s1, 1b
    li t0, ${mode.code | (TABLES >> 12n)}; csrw satp, t0; sfence.vma
    next: la t0, end; beq s1, t0, dump
    ${load} t0, 0(s1); ${load} a1, ${size}(s1); ${load} t1, ${2 * size}(s1); addi s1, s1, ${3 * size}
    li a2, 0; csrw mcause, zero; csrw mtval, zero; csrw mstatus, t1; jr t0
    probe_load: lw a2, 0(a1); j handler
    probe_store: sw s1, 0(a1); j handler
    probe_fetch: csrw mepc, a1; mret
    handler: csrw mstatus, zero; csrr a0, mcause; jal put; csrr a0, mtval; jal put; mv a0, a2; jal put; j next
    dump: la s0, entries; la s1, probes
    1: ${load} t0, 0(s0); ${load} a0, 0(t0); jal put; addi s0, s0, ${2 * size}; bne s0, s1, 1b
    li t0, ${DATA}; li t1, ${DATA + BigInt(4096 * DATA_PAGES)}; li a0, 0
    1: lw t2, 0(t0); slli t3, a0, 5; add a0, a0, t3; add a0, a0, t2; addi t0, t0, 4; bne t0, t1, 1b
    jal put; ${EXIT}
    put: .rept ${size}; sb a0, 0(s11); srli a0, a0, 8; .endr; ret
    .balign 8; entries: ${[...entries].map((pair) => `${word} ${pair.join(", ")}`).join("\n")}
    probes: ${probes.map((probe) => `${word} ${probe.join(", ")}`).join("\n")}
    end:`;
  return { source, probes, size };
}

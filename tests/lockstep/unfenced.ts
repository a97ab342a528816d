// A random kernel that changes its page tables and address spaces, and fences only now and then.
import { RAM } from "../sim/guest.js";
import { program } from "./programs.js";

const PAGES = { root: [1, 2], middle: [3, 4], last: [5, 6], data: [7, 8, 9] };
const addressOf = (page) => RAM + 0x10000 + 4096 * page;
const entryFor = (page, flags) => addressOf(page) / 4 + flags;
const satpOf = (root, asid) => (8n << 60n) | (BigInt(asid) << 44n) | BigInt(addressOf(root) / 4096);
const put = (page, index, value) => `li t1, ${addressOf(page) + 8 * index}; li t2, ${value}; sd t2, 0(t1)`;

export function unfencedProgram({ below, pick }, length) {
  const alias = () => `li t1, ${2 ** 30 + 4096 * below(3) + 8 * below(2)}`;
  const leaf = () => entryFor(pick(PAGES.data), pick([0xc7, 0xc7, 0xc7, 0xe7, 0xc3, 0x47, 0x07, 0xd7, 0]));
  const access = () => `${alias()}; ${pick(["ld a0, 0(t1)", "ld a0, 0(t1)", "addi s1, s1, 1; sd s1, 0(t1)"])}`;
  const steps = [
    ...Array(8).fill(access),
    ...Array(3).fill(() => put(pick(PAGES.last), below(3), leaf())),
    () => put(pick(PAGES.middle), 0, entryFor(pick(PAGES.last), pick([1, 1, 1, 0]))),
    () => `li t1, ${addressOf(pick([...PAGES.last, ...PAGES.data]))}; ld a1, ${8 * below(2)}(t1)`,
    () => `li t1, ${satpOf(pick(PAGES.root), below(2))}; csrw satp, t1`,
    ...Array(2).fill(
      () => `${alias()}; li t2, ${below(2)}; sfence.vma ${pick(["zero", "t1", "t1"])}, ${pick(["zero", "t2"])}`,
    ),
  ];
  const setUp = [0, 1].flatMap((each) => [
    ...[0, 2].map((index) => put(PAGES.root[each], index, index * 2 ** 28 + 0xef)),
    put(PAGES.root[each], 1, entryFor(PAGES.middle[each], 1)),
    put(PAGES.middle[each], 0, entryFor(PAGES.last[each], 1)),
    ...[0, 1, 2].map((index) => put(PAGES.last[each], index, leaf())),
  ]);
  const data = PAGES.data.flatMap((page) => [0, 1].map((index) => put(page, index, 1000 * page + index)));
  return program(
    `li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f; csrwi mie, 0; li t0, 0xb000; csrw medeleg, t0; la t0, handler
    csrw stvec, t0; ${[...setUp, ...data].join("\n")}; li t1, ${satpOf(1, 0)}; csrw satp, t1; sfence.vma; li s1, 0
    la t0, 1f; csrw mepc, t0; li t0, 0x800; csrw mstatus, t0; mret
    handler: csrr a2, scause; csrr t0, sepc; addi t0, t0, 4; csrw sepc, t0; sret
    1: ${Array.from({ length }, () => pick(steps)()).join("\n")}`,
    "rv64gc",
  );
}

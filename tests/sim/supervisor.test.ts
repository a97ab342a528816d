// Expected values are from the privileged manual and the PLIC specification. The system suite has many more rules.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { flattenTree } from "../../src/image/device-tree.js";
import { exec, specForElf } from "../../src/run/exec.js";
import { boardTree } from "../../src/sim/board-tree.js";
import { GdbStub } from "../../src/sim/gdb/stub.js";
import { requireTool } from "../support/tools.js";
import { addressOf, assemble, EXIT, PATHS, RAM, runOnQemu, supervisorMachineFor, x } from "./guest.js";

const OPEN = "li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f";
const TO_SUPERVISOR = "li t0, 0x800; csrw mstatus, t0; la t0, 1f; csrw mepc, t0; mret; 1:";
const HIGH = 0xffffffffc0000000n;

/** The lowest three gigabytes map to themselves, and `window` is the entry of the highest. */
const remapping = assemble(
  `${OPEN}; la s0, root; srli t0, s0, 12; li t1, 8 << 60; or t0, t0, t1; csrw satp, t0; ${TO_SUPERVISOR}
  la s1, window; li t0, (${RAM} >> 2) | 0xf; sd t0, 0(s1); la a0, value; li t0, ${HIGH - BigInt(RAM)}; add a0, a0, t0
  mapped: ld s2, 0(a0); ld s3, 0(s1); sd s2, 8(a0); ld s4, 0(s1)
  la t0, handler; csrw stvec, t0; sd zero, 0(s1); unmapped: ld s5, 0(a0); handler: ${EXIT}
  .balign 4096; root: .dword 0xcf, 0, (${RAM} >> 2) | 0xcf; .zero 508 * 8; window: .dword 0; value: .dword 1234, 0`,
  "rv64gc",
);

function runTo(machine, label) {
  machine.setDebugStops([addressOf(remapping, label)]);
  expect(machine.run(1000)).toEqual({ kind: "breakpoint" });
  machine.setDebugStops([]);
}

test.for(PATHS)("an entry gains A and then D, and its change takes effect at once (translation: %s)", (translation) => {
  const machine = supervisorMachineFor(remapping, { translation });
  const { trap } = machine.run(1000);
  expect([trap.name, Number(trap.pc)]).toEqual(["load page fault", addressOf(remapping, "unmapped")]);
  expect([x(machine, 18), x(machine, 19) & 0xc0n, x(machine, 20) & 0xc0n]).toEqual([1234n, 0x40n, 0xc0n]);
});

test("a core that does not set A takes a page fault instead", () => {
  const { trap } = supervisorMachineFor(remapping, { spec: { accessedDirty: "fault" } }).run(1000);
  expect([trap.name, Number(trap.pc)]).toEqual(["load page fault", addressOf(remapping, "mapped")]);
});

test("a snapshot brings back the mode, the CSRs and the mappings", () => {
  const machine = supervisorMachineFor(remapping);
  const atReset = machine.snapshot();
  runTo(machine, "mapped");
  const state = () => [machine.privilege, machine.pc, ...machine.csrNumbers.map((number) => machine.readCsr(number))];
  const [mapped, before] = [machine.snapshot(), state()];
  const ending = machine.run(1000);
  machine.restore(mapped);
  expect(state()).toEqual(before);
  expect(machine.physicalAddress(HIGH + 8n)).toBe(RAM + 8);
  machine.restore(atReset);
  expect(machine.physicalAddress(8n)).toBe(8);
  machine.restore(mapped);
  expect(machine.run(1000)).toEqual(ending);
});

test("GDB reads and watches a kernel's virtual addresses", () => {
  const machine = supervisorMachineFor(remapping);
  runTo(machine, "mapped");
  const [stub, value] = [new GdbStub(machine), x(machine, 10)];
  expect(stub.answer(`m${value.toString(16)},2`)).toBe("d204");
  expect(stub.answer("mffffffff00000000,2")).toBe("E0e");
  stub.answer(`Z2,${(value + 8n).toString(16)},8`);
  expect([machine.run(1000).kind, Number(machine.pc)]).toEqual(["watchpoint", addressOf(remapping, "mapped") + 8]);
});

/** The UART's transmitter interrupts supervisor mode through the PLIC, and then stimecmp does. It prints what it saw. */
const interrupted = assemble(
  `${OPEN}; li t0, 0x222; csrw mideleg, t0; csrw sie, t0; li t0, -1; csrw 0x14d, t0; li t0, 1 << 63; csrs 0x30a, t0
  csrwi mcounteren, 2; la t0, handler; csrw stvec, t0; ${TO_SUPERVISOR}
  li s0, 0x10000000; li s1, 0xc000000; li s2, 0xc201000; la s3, seen
  li t0, 3; sw t0, 40(s1); sw t0, 0(s2); li t1, 0xc002080; li t0, 1 << 10; sw t0, 0(t1); li t0, 2; sb t0, 1(s0)
  li t1, 0xc001000; lw a0, 0(t1); srli a0, a0, 8; jal note; csrr a0, sip; srli a0, a0, 8; jal note
  li t0, 2; sw t0, 0(s2); csrr a0, sip; srli a0, a0, 8; jal note
  la s4, 2f; csrsi sstatus, 2; 1: wfi; j 1b
  2: lw a0, 4(s2); jal note; csrr a0, sip; srli a0, a0, 8; jal note; lw a0, 4(s2); jal note; lbu a0, 2(s0); jal note
  sb zero, 1(s0); li t0, 10; sw t0, 4(s2)
  rdtime t0; addi t0, t0, 100; csrw 0x14d, t0; la s4, 2f; csrsi sstatus, 2; 1: wfi; j 1b
  2: la t0, seen; 1: lbu t1, 0(t0); sb t1, 0(s0); addi t0, t0, 1; bne t0, s3, 1b; ${EXIT}
  handler: csrr a0, scause; jal note; jr s4
  note: sb a0, 0(s3); addi s3, s3, 1; ret
  seen: .zero 16`,
  "rv64gc_zicntr",
);
// Pending but under the threshold; over it; scause; the claim; no longer pending; no second claim; the UART's reason; scause.
const SEEN = [4, 0, 2, 9, 10, 0, 0, 2, 5];

test("the PLIC and Sstc interrupt supervisor mode", () => {
  const machine = supervisorMachineFor(interrupted);
  expect(machine.run(1e4)).toEqual({ kind: "exit", code: 0 });
  expect([...machine.output()]).toEqual(SEEN);
});

test("they do the same on QEMU", (context) => {
  requireTool(context, "qemu-system-riscv64");
  expect([...runOnQemu(interrupted, "-cpu", "rv64,h=false")]).toEqual(SEEN);
});

test("firmware is given a device tree and its payload", async () => {
  const firmware = assemble("lbu s1, 0(a1); ld t0, 16(a2); jr t0", "rv64gc");
  // li t0, 0x10000000; sb s1, 0(t0); j .
  const bytes = new Uint8Array(Uint32Array.of(0x100002b7, 0x00928023, 0x6f).buffer);
  const [spec, printed] = [await specForElf(firmware), []];
  const { reason } = await exec(firmware, spec, {
    payload: { name: "raw", bytes },
    onOutput: (each) => printed.push(...each),
  });
  expect([printed, reason]).toEqual([[0xd0], expect.stringContaining("0x80200008")]);
  await expect(exec(firmware, spec, { deviceTree: { name: "a.dts", bytes } })).rejects.toThrow("dtc -O dtb");
});

test("dtc reads the device tree", async (context) => {
  requireTool(context, "dtc");
  const input = flattenTree(boardTree(await specForElf(interrupted)));
  const source = execFileSync("dtc", ["-I", "dtb", "-O", "dts"], { input, stdio: "pipe" }).toString();
  expect(source).toContain('stdout-path = "/soc/serial@10000000"');
  expect(source).toContain("reg = <0x00 0x80000000 0x00 0x8000000>");
  expect(source).toContain("interrupts-extended = <0x01 0x0b 0x01 0x09>");
});

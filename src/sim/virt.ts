import { EF_RISCV_RVE, type Elf } from "../image/elf.js";
import { ONCE_IN_BASE } from "../isa/extensions.js";
import { hasCompressed, type Isa, makeIsa, widened, withExtensions } from "../isa/isa.js";
import { readToolsIsa } from "../isa/isa-string.js";
import type { MachineSpec } from "./spec.js";

const EF_RISCV_RVC = 0x1;

/** The ISA that an ELF says it needs; all that one core can have, if it does not say. What we lack will trap. */
export function isaOfElf(elf: Elf): Isa {
  const base = makeIsa(elf.bits, (elf.flags & EF_RISCV_RVE) !== 0, ONCE_IN_BASE);
  const named = readToolsIsa(elf.riscvArch);
  if (!named) return widened(base);
  // `.option rvc` sets the flag and leaves the attribute alone.
  const flagged = elf.flags & EF_RISCV_RVC && !hasCompressed(named) ? ["c"] : [];
  return withExtensions(base, [...named.extensions, ...flagged]);
}

/** QEMU's virt board without supervisor mode and the PLIC, and with HTIF if the ELF has `tohost`. */
export function machineModeVirtSpec(isa: Isa, elf: Elf): MachineSpec {
  const tohost = elf.symbol("tohost")?.address;
  return {
    isa,
    memory: [{ base: 0x8000_0000, size: 128 * 2 ** 20, writable: true }],
    devices: [
      { kind: "finisher", address: 0x10_0000 },
      { kind: "clint", address: 0x200_0000 },
      { kind: "uart16550", address: 0x1000_0000 },
      ...(tohost === undefined ? [] : [{ kind: "htif", tohost, fromhost: elf.symbol("fromhost")?.address } as const]),
    ],
    misaligned: "allow",
    privileged: true,
    userMode: true,
    pmpEntries: 16,
    semihosting: true,
    // The board's 10 MHz timer, for a core at 100 MHz.
    cyclesPerTick: 10,
  };
}

const [PLIC_ADDRESS, UART_SOURCE] = [0xc00_0000, 10];

/** The whole board. Like QEMU's, its processor has every paging mode and Sstc, and sets the A and D bits itself. */
export function virtSpec(isa: Isa, elf: Elf): MachineSpec {
  const spec = machineModeVirtSpec(withExtensions(isa, ["s", "sstc"]), elf);
  const wired = spec.devices.map((each) => (each.kind === "uart16550" ? { ...each, source: UART_SOURCE } : each));
  return { ...spec, accessedDirty: "update", devices: [...wired, { kind: "plic", address: PLIC_ADDRESS }] };
}

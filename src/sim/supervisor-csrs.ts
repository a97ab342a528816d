// The CSRs that come with supervisor mode. sstatus, sie and sip are views of machine mode's.
import { Csr, Envcfg, SupervisorInterrupt } from "../isa/csrs.js";
import { addressSpaceOf, SATP_FIELDS } from "../isa/paging.js";
import type { Supervisor } from "../isa/supervisor.js";
import { type CsrEntries, type CsrParts, type CsrRegister, stored, storedNumber, wide } from "./csr-register.js";

function view({ read, write }: CsrRegister, shown: () => bigint, writable = shown): CsrRegister {
  return {
    read: () => read() & shown(),
    write: (value) => write?.((read() & ~writable()) | (value & writable())),
  };
}

/** A write that names a mode which the core lacks has no effect at all. */
function satp({ hart, privileged }: CsrParts, { pagingModes }: Supervisor): CsrRegister {
  return {
    read: () => privileged.state.satp,
    write(value) {
      const { mode } = addressSpaceOf(value, hart.xlen);
      const isBare = value >> SATP_FIELDS[hart.xlen].mode === 0n;
      if (isBare || (mode && pagingModes.includes(mode))) privileged.state.satp = value;
    },
  };
}

/** A core without Svadu keeps its fixed way with A and D in the bit that Svadu has for it, and does not show that. */
function menvcfg({ privileged }: CsrParts, { hasUpdateSwitch }: Supervisor): CsrRegister {
  const hidden = hasUpdateSwitch ? 0n : Envcfg.adue;
  return view(stored(privileged, "menvcfg"), () => ~hidden);
}

export function supervisorRegisters(parts: CsrParts, machine: ReadonlyMap<number, CsrRegister>): CsrEntries {
  const { privileged, hart, timer, counters } = parts;
  const { supervisor } = privileged;
  if (!supervisor) return [];
  const of = (number: number): CsrRegister => machine.get(number) as CsrRegister;
  const delegated = (): bigint => BigInt(privileged.state.mideleg);
  const software = 1 << SupervisorInterrupt.software;
  const status = 0x3_000d_e762n | (1n << BigInt(hart.xlen - 1));
  return [
    [Csr.sstatus, view(of(Csr.mstatus), () => status)],
    [Csr.sie, view(of(Csr.mie), delegated)],
    [
      Csr.sip,
      {
        read: () => BigInt(privileged.pending) & delegated(),
        write(value) {
          const { state } = privileged;
          if (state.mideleg & software) state.mip = (state.mip & ~software) | (Number(value) & software);
        },
      },
    ],
    ...(["stvec", "sepc", "scause", "stval", "sscratch", "senvcfg"] as const).map((name): CsrEntries[number] => [
      Csr[name],
      stored(privileged, name),
    ]),
    [Csr.medeleg, storedNumber(privileged, "medeleg")],
    [Csr.mideleg, storedNumber(privileged, "mideleg")],
    [Csr.scounteren, storedNumber(counters, "supervisorEnable")],
    [Csr.satp, satp(parts, supervisor)],
    ...wide(parts, Csr.menvcfg, menvcfg(parts, supervisor), Csr.menvcfgh),
    ...wide(parts, Csr.stimecmp, stored(timer, "supervisorCompare"), Csr.stimecmph),
  ];
}

import { chmodSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bundle } from "../../src/build/bundled.js";
import { doctor } from "../../src/doctor/doctor.js";
import { formatRun } from "../../src/report/terminal.js";
import { plain } from "../../src/report/text.js";
import { run } from "../../src/run/run.js";
import { loadTarget } from "../../src/target/load.js";
import { BIN, cacheFolder, runAll, workspace } from "../support/workspace.js";

const { write, program } = workspace();
const targetWith = (isa, more = "", name = "core") =>
  write(`${name}.toml`, `extends = "rv32imc"\nisa = "${isa}"\n${more}`);
const notPassing = (results) => results.filter(({ status }) => status !== "pass");

describe("CSRs", () => {
  const coreOf = (...words) => {
    const { core, timer } = loadTarget(targetWith(...words));
    return [core.csrs, core.user_mode, core.pmp_entries, timer.kind];
  };
  test("an ISA without them drops what it inherits that needs them", () => {
    expect(coreOf("RV32IMC")).toEqual([false, false, 0, "none"]);
  });
  test("a setting beside the ISA that needs them implies them", () => {
    expect(coreOf("RV32IMC", "core.pmp_entries = 4")).toEqual([true, false, 4, "none"]);
  });
  test("misa's u gives user mode", () => {
    expect(coreOf("rv32imcu", "core.user_mode = false\ncore.pmp_entries = 0")).toEqual([true, true, 0, "csr"]);
  });
});

test("what is not modelled is said once, in the header and in the record", async () => {
  const record = await run({
    cacheFolder,
    programs: ["01-character"],
    target: targetWith("rv32imc_zicsr_zicntr_zifencei_zknh_zkt_xacme"),
  });
  expect(record.provenance.leftOut).toEqual([{ reason: "not-modelled", extensions: ["zknh", "xacme"] }]);
  const lines = formatRun(record, { paint: plain }).split("\n");
  expect([record.summary.pass, lines.findLastIndex((line) => line.includes("zknh"))]).toEqual([1, 1]);
  expect(lines[1]).toContain("does not model them: zknh, xacme");
});

test.for([
  ["rv32imac_zcb_zcmp_zbb_zbkb_zfinx_zihintntl", "cm.push cm.popretz cm.mvsa01 c.lhu c.mul c.ntl.all pack fcvt.s.w"],
  ["rv64e_zalrsc_zcmp", "cm.push cm.pop cm.popret cm.mva01s sc.d"],
  ["rv64i_zcmp", "cm.push cm.popretz"],
])("%s runs compiled C and its own instructions' programs", async ([isa, names]) => {
  const programs = ["05-stack", "13-printf", ...names.split(" ").map((name) => `isa/${name}`)];
  const results = await runAll(programs, { target: targetWith(isa) });
  expect([results.length, notPassing(results)]).toEqual([programs.length, []]);
});

describe.skipIf(process.platform === "win32")("a compiler that lacks an extension", () => {
  const { zig, lib } = bundle();
  const cc = write(
    "old-cc",
    `#!/bin/sh\ncase "$*" in *-march=*zcmp*|*-march=rv32imf*) echo "unknown extension" >&2; exit 1;; esac\nexec "${zig}" clang -resource-dir "${lib}" "$@"\n`,
  );
  chmodSync(cc, 0o755);

  test("builds without it and says so, and the isa suite still tests what it can", async () => {
    const target = targetWith("rv32imf_zca_zcmp");
    const record = await run({ cacheFolder, programs: ["01-character", "isa/cm.pop", "isa/fadd.s"], target, cc });
    expect(record.provenance).toMatchObject({
      leftOut: [{ reason: "compiler", extensions: ["f", "zcmp"] }],
      flags: expect.arrayContaining(["-march=rv32imc_zicsr", "-mabi=ilp32"]),
    });
    expect(record.results.map(({ status, reason }) => reason ?? status)).toEqual([
      "pass",
      "pass",
      "needs the f extension, which the compiler lacks",
    ]);
    expect(formatRun(record, { paint: plain })).toContain("because the compiler lacks them: f, zcmp.");
  });
});

describe("a program's needs", () => {
  const needing = (needs) =>
    program("needy", 'libmin_printf("ok\\n"); return 0;', { "program.toml": `[needs]\n${needs}` });

  test.for([
    ['extensions = ["M", "zca"]\ncsrs = ["mscratch", "pmpaddr3"]\nuser_mode = true\npmp_entries = 16', "rv32imc", null],
    ['extensions = ["b"]', "rv32imc", "needs the zba extension, which the isa of rv32imc lacks"],
    ['csrs = ["fcsr"]', "rv32imc", "needs the CSR fcsr, which rv32imc lacks"],
    ["pmp_entries = 17", "rv32imc", "needs 17 PMP entries; rv32imc has 16"],
    ["csrs = true", "picorv32", "needs machine-mode CSRs; core.csrs of picorv32 is false"],
    ["user_mode = true", "picorv32", "needs user mode; core.user_mode of picorv32 is false"],
  ])("%j on %s", async ([needs, target, reason]) => {
    const [result] = await runAll([needing(needs)], { target, golden: true });
    expect([result.status, result.reason]).toEqual([reason ? "skipped" : "pass", reason]);
  });

  test("a misspelt name is refused", async () => {
    await expect(runAll([needing('extensions = ["zicrs"]')])).rejects.toThrow('Did you mean "zicsr"?');
  });
});

describe("doctor tries each extension that is claimed", () => {
  async function examine(claimed, real) {
    const command = [process.execPath, BIN, "exec", "{elf}", "--target", targetWith(real, "", "real")];
    const target = targetWith(claimed, `[runner]\nkind = "command"\ncommand = ${JSON.stringify(command)}`);
    const { checks } = await doctor({ cacheFolder, target, timeLimitMs: 60_000 });
    return checks.filter(({ status }) => status === "failed");
  }

  test("a core with no divider is told to claim zmmul", async () => {
    expect(await examine("rv32im_zicsr", "rv32i_zicsr_zmmul")).toMatchObject([
      {
        name: "extensions",
        message: "the isa claims m, but the core does not run it",
        detail: expect.stringMatching(/^m: div: /),
        remedy: expect.stringContaining('isa = "rv32i_zicsr_zmmul"'),
      },
    ]);
  });

  test("a false claim of C, which stops every other program, is not put down to the console", async () => {
    expect(await examine("rv32ic_zicsr_zcb", "rv32i_zicsr")).toMatchObject([
      { name: "extensions", message: "the isa claims c, but the core does not run it" },
    ]);
  });

  test("every modelled extension has an instruction to try", async () => {
    const target = targetWith("rv32imafc_zicntr_zicond_zifencei_zihintntl_zihintpause_zcb_zcmp_b_zbc_zbkb_zbkc_zbkx");
    const { checks } = await doctor({ cacheFolder, target });
    expect(checks.at(-1)).toMatchObject({ name: "extensions", status: "ok", message: expect.stringContaining("zcmp") });
  });
});

import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bundle } from "../../src/build/bundled.js";
import { aboutExtension, EXTENSIONS, expandShorthand, KNOWN_NAMES } from "../../src/isa/extensions.js";
import {
  conflictAmong,
  everyExtensionOf,
  makeIsa,
  unmodelledIn,
  widened,
  withoutExtensions,
} from "../../src/isa/isa.js";
import { formatIsa, formatIsaWithout, parseIsa } from "../../src/isa/isa-string.js";

test.for([
  ["RV64GC", "rv64imafdc_zicsr_zifencei"],
  ["rv32i2p1_m2p0_c2p0_zmmul1p0", "rv32imc"],
  ["rv32i2p1_m2p0_zca1p0", "rv32imc"],
  ["rv32i2.1_m2_zicsr2", "rv32im_zicsr"],
  ["rv32ec_zicntr", "rv32ec_zicntr_zicsr"],
  ["rv32ibzicond", "rv32i_zicond_zba_zbb_zbs"],
  ["RV32IMCZicsrZifenceiZba", "rv32imc_zicsr_zifencei_zba"],
  [" -march=rv32imc_zicsr\r\n", "rv32imc_zicsr"],
  ["RV32IMAC Zicsr, Zbb", "rv32imac_zicsr_zbb"],
  ["rv32i_zaamo_zalrsc", "rv32ia"],
  ["rv32imaf_zca", "rv32imaf_zicsr_zca"],
  ["rv32imf_zca_zcf", "rv32imfc_zicsr"],
  ["rv32im_zcmp", "rv32imc_zcmp"],
  ["rv64e", "rv64e"],
  ["rv32imc_zkt_zicclsm_zawrs", "rv32imc"],
  ["rv32imcu", "rv32imc_zicsr"],
  ["RV64ACDFIMSU", "rv64imafdc_zicsr"],
  ["rv64imafdcsuh", "rv64imafdc_zicsr", "h"],
  ["rv64gcsv39_svadu", "rv64imafdc_zicsr_zifencei"],
  ["rv32imcx", "rv32imc", "x"],
  ["rv32imc_xh3bextm1p0_xcvalu", "rv32imc", "xh3bextm xcvalu"],
  ["rv32im_zfh", "rv32imf_zicsr", "zfh"],
  ["rv32im_zkn", "rv32im_zbkb_zbkc_zbkx", "zkne zknd zknh"],
  ["rv32imf_zce", "rv32imfc_zicsr_zcb_zcmp", "zcmt"],
  ["rv32i_zfromthefuture", "rv32i", "zfromthefuture"],
  ["RV32IMCUX_Zfinx_Sdext_Smpmp", "rv32imc_zicsr_zfinx", "x"],
  ["rv64gcv0p7_zvamo0p7_zvlsseg0p7_xtheadc", "rv64imafdc_zicsr_zifencei", "v zvamo zvlsseg xtheadc"],
  ["RV32IMCXZicsr", "rv32imc_zicsr", "x"],
  ["RV32IMACB-X", "rv32imac_zba_zbb_zbs", "x"],
  ["rv32imsac", "rv32imac_zicsr"],
  ["rv64i_mafdcsu", "rv64imafdc_zicsr"],
  ["rv32i_cam", "rv32imac"],
  ["isa\t\t: rv64imafdc", "rv64imafdc_zicsr"],
  ["--isa=RV32IM", "rv32im"],
  ["RVA20U64", "rv64imafdc_zicntr_zicsr"],
  ["rvi20u32_m", "rv32im"],
])("%j is tested as %s", ([text, canonical, leftOut = ""]) => {
  const isa = parseIsa(text);
  expect([formatIsa(isa), unmodelledIn(isa).join(" ")]).toEqual([canonical, leftOut]);
});

test.for([
  ["", "not a RISC-V ISA string"],
  ["arm", "Write one like rv32imc_zicsr"],
  ["rv128i", "not a RISC-V ISA string"],
  ["rv32m", "no base"],
  ["rv32ie", "both bases"],
  ["rv32i[m]", "not a RISC-V ISA string"],
  ["rv32imw", '"w" in "imw"'],
  ["rv32imc_zicrs", 'Did you mean "zicsr"?'],
  ["rv32imc_icsr", 'Did you mean "zicsr"?'],
  ["rv32imc_zifence", 'Did you mean "zifencei"?'],
  ["rv32imczicsrzifence", "underscore"],
  ["rv32imc_sv33", 'Did you mean "sv32"?'],
  ["rv32im_fpu", '"fpu", which is no extension'],
  ["rv32imc_mmu", '"mmu", which is no extension'],
  ["RV32IMC and Zicsr", '"and", which is no extension'],
  ["RV32IMC + PMP", '"pmp", which is no extension'],
  ["rv32imc_debug", '"debug", which is no extension'],
  ["rva24u64", "Did you mean"],
  ["rv64gc_zcf", "RV64 cannot have"],
  ["rv32imf_zfinx", "both zfinx and f"],
  ["rv64gc_zcmp", "write zca in place of c"],
  [`rv32i${"_zba".repeat(1000)}`, "at most"],
])("%j is refused", ([text, words]) => {
  expect(() => parseIsa(text)).toThrow(words);
});

test.for([
  ["rv32imfc", "zcf", "rv32imf_zicsr_zca"],
  ["rv64imfdc", "zcd", "rv64imfd_zicsr_zca"],
  ["rv32ia", "zalrsc", "rv32i_zaamo"],
  ["rv32imfdc", "d", "rv32imfc_zicsr"],
  ["rv32imfdc_zcb", "c", "rv32imfd_zicsr"],
])("%s without %s is %s", ([text, dropped, rest]) => {
  expect(formatIsa(withoutExtensions(parseIsa(text), [dropped]))).toBe(rest);
});

test("order, case, versions and separators make no difference", () => {
  const spelled = fc.record({
    name: fc.constantFrom(...KNOWN_NAMES.filter((name) => name.length > 1 || "mafdcbv".includes(name))),
    version: fc.constantFrom("", "1p0", "2p10"),
    isUpper: fc.boolean(),
  });
  const outcome = (text) => {
    try {
      return [...everyExtensionOf(parseIsa(text))].sort();
    } catch (error) {
      return /no core can|cannot have/.test(error.message) ? "contradiction" : error;
    }
  };
  fc.assert(
    fc.property(fc.array(spelled, { maxLength: 6 }), fc.constantFrom("_", " ", ", "), (names, separator) => {
      const pasted = names.map(({ name, version, isUpper }) => (isUpper ? name.toUpperCase() : name) + version);
      const plain = outcome(["rv32i", ...names.map(({ name }) => name).sort()].join("_"));
      expect(plain).not.toBeInstanceOf(Error);
      expect(outcome(["RV32I2p1", ...pasted].join(separator))).toEqual(plain);
    }),
    { seed: 14, numRuns: 300 },
  );
});

test("the widest core has no two extensions that exclude each other, whatever it starts from", () => {
  for (const name of EXTENSIONS) {
    const all = everyExtensionOf(widened(makeIsa(32, false, [name])));
    expect([conflictAmong(all), all.has(name), all.has("zbkx")]).toEqual([undefined, true, true]);
  }
});

describe("beside Clang's own table", () => {
  const clang = (...words) =>
    execFileSync(bundle().zig, ["clang", "--target=riscv64", ...words], { encoding: "utf8", input: "", stdio: "pipe" });

  test("every standard extension is known", () => {
    const names = [...clang("--print-supported-extensions").matchAll(/^ +([a-wyz]\w*) +\d+\.\d+/gm)].map(
      ([, name]) => name,
    );
    expect(names.length).toBeGreaterThan(100);
    expect(names.filter((name) => !KNOWN_NAMES.includes(name))).toEqual(["i", "e"]);
  });

  test.for(["rva20u64", "rva22u64", "rva22s64", "rva23s64", "rvb23u64", "rv64i_zce_zks_zfinx", "rv64i_zk_zcd_zacas"])(
    "%s has the same extensions",
    (march) => {
      const macros = clang(`-march=${march}`, "-dM", "-E", "-x", "c", "-");
      const theirs = [...macros.matchAll(/^#define __riscv_([a-z0-9]+) \d{7}$/gm)].flatMap(([, name]) =>
        name === "i" ? [] : expandShorthand(name),
      );
      const ours = everyExtensionOf(parseIsa(march));
      // Clang names no privilege mode, and spells out the parts of the vector extension.
      const isComparable = (name) => aboutExtension(name).kind === "modelled" || /^(z[^v]|s[^v].|sv\D)/.test(name);
      const expected = everyExtensionOf(makeIsa(64, false, theirs));
      expect([...ours].filter(isComparable).sort()).toEqual([...expected].filter(isComparable).sort());
    },
  );
});

test.each([
  ["rv32imacu_zicsr_xpulp", ["zmmul", "m"], "rv32iacu_zicsr_xpulp"],
  ["rv64gc_zfh_zbkb", ["f"], "rv64imac_zicsr_zifencei_zbkb"],
  ["rv32imcu", ["zicsr"], "rv32imc"],
])("%s without %s keeps whatever else it names", (text, names, rest) => {
  expect(parseIsa(formatIsaWithout(parseIsa(text), names))).toEqual(parseIsa(rest));
});

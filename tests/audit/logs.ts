// Made-up logs in the formats of the three benchmarks.
import { audit } from "../../src/measure/audit/audit.js";
import { finalAfter, PERFORMANCE, VALIDATION } from "../../src/measure/audit/coremark-seeds.js";

const SEEDS = {
  performance: ["e9f5", "e714", "1fd7", "8e3a"],
  validation: ["18f2", "e3c1", "0747", "8d84"],
};

/** By default a sound run: 3000 iterations in 12 s at 100 MHz, which is 2.5 CoreMark/MHz. */
export function coremark(changes = {}) {
  const { seeds = "performance", iterations = 3000, ticks = 1_200_000_000, seconds = "12.000000" } = changes;
  const { rate = (iterations / Number(seconds)).toFixed(6), flags = "-O2 -march=rv32imc", memory = "SRAM" } = changes;
  const { contexts = 1 } = changes;
  const right = finalAfter(seeds === "performance" ? PERFORMANCE : VALIDATION, iterations / contexts);
  const { final = right.toString(16).padStart(4, "0") } = changes;
  const [seedcrc, list, matrix, state] = SEEDS[seeds];
  const crcs = Object.entries({ list, matrix, state, final }).flatMap(([part, crc]) =>
    Array.from({ length: contexts }, (_, i) => `${`[${i}]crc${part}`.padEnd(17)}: 0x${crc}`),
  );
  return `2K ${seeds} run parameters for coremark.
CoreMark Size    : 666
Total ticks      : ${ticks}
Total time (secs): ${seconds}
Iterations/Sec   : ${rate}
Iterations       : ${iterations}
Compiler version : GCC13.2.0
Compiler flags   : ${flags}
${contexts > 1 ? `Parallel PThreads : ${contexts}\n` : ""}Memory location  : ${memory}
seedcrc          : 0x${seedcrc}
${crcs.join("\n")}
Correct operation validated. See README.md for run and reporting rules.
`;
}

/** A performance run, and the validation run that goes with it. */
export const bothRuns = (changes = {}) => coremark(changes) + coremark({ ...changes, seeds: "validation" });

/** The published reference rates, at which the mark is 1000. */
export const PRO_RATES = {
  "cjpeg-rose7-preset": 40.3438,
  core: 0.2855,
  "linear_alg-mid-100x100-sp": 38.5624,
  "loops-all-mid-10k-sp": 0.87959,
  nnet_test: 1.45853,
  "parser-125k": 4.81116,
  "radix2-big-64k": 99.6587,
  "sha-test": 48.5201,
  "zip-test": 21.3618,
};

export function proWorkload(name, { speed = 1, contexts = 1, iterations = 500, fails } = {}) {
  const seconds = iterations / (speed * PRO_RATES[name]);
  const values = { "time(ns)": Math.round(seconds * 1000), contexts, iterations };
  const times = { "time(secs)": seconds.toPrecision(6), "workloads/sec": (iterations / seconds).toPrecision(6) };
  const verification = `Info: This run was executed with verification turned on! For performance results, use -v0.
-- item:fails=${fails}
-- item:time(secs)=   0.001
`;
  const lines = Object.entries({ ...values, ...times }).map(([key, value]) => `-- ${name}:${key}=${value}\n`);
  return `-- Workload:${name}=123\n${lines.join("")}${fails === undefined ? "" : verification}-- Done:${name}=123\n`;
}

export const allPro = (settings) =>
  Object.keys(PRO_RATES)
    .map((name) => proWorkload(name, settings))
    .join("");

/** Every test at twice a K6/233's rate. */
export const NBENCH = `TEST                : Iterations/sec.  : Old Index   : New Index
--------------------:------------------:-------------:------------
NUMERIC SORT        :          237.46  :       6.09  :       2.00
STRING SORT         :          28.918  :      12.92  :       2.00
BITFIELD            :       5.582e+07  :       9.58  :       2.00
FP EMULATION        :          18.063  :       8.67  :       2.00
FOURIER             :            3131  :       3.56  :       2.00
ASSIGNMENT          :          2.0264  :       7.71  :       2.00
IDEA                :          440.42  :       6.74  :       2.00
HUFFMAN             :          225.86  :       6.26  :       2.00
NEURAL NET          :          2.9598  :       4.75  :       2.00
LU DECOMPOSITION    :          53.464  :       2.77  :       2.00
==========================ORIGINAL BYTEMARK RESULTS==========================
INTEGER INDEX       : 8.015
FLOATING-POINT INDEX: 3.606
==============================LINUX DATA BELOW===============================
MEMORY INDEX        : 2.000
INTEGER INDEX       : 2.000
FLOATING-POINT INDEX: 2.000
`;

export const auditText = (text, options) => audit([{ name: "log", bytes: [Buffer.from(text)] }], options);

/** The rules that a record finds broken, leaving out notes. */
export const broken = ({ findings }) => [
  ...new Set(findings.filter(({ severity }) => severity !== "note").map(({ rule }) => rule)),
];

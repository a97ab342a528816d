import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/workspace.js";
import { INI, logOf, pulseCampaign } from "./pulse-campaign.js";

const { root, write, cli } = workspace();
const logs = [
  logOf("soc.alu.acc", "sdc", { time: 7, bit: 3, more: "Parity error: =cmd()\n" }),
  logOf("soc.alu_ex.acc", "ne"),
  logOf("\x1b]0;garbage", "sefi"),
  "booting\n",
];
const ini = pulseCampaign(write, logs);

test("--json and --csv give the runs of a subtree", () => {
  const { status, stdout } = cli([
    "analyze",
    ini,
    "--node",
    "alu",
    "--json",
    "--csv",
    "runs.csv",
    "--confidence",
    "99%",
  ]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    schema: 1,
    outcomes: { ne: 0, sdc: 1, sefi: 0 },
    unattributed: 1,
    confidence: 0.99,
  });
  expect(readFileSync(join(root, "runs.csv"), "utf8").split("\r\n")).toEqual([
    "run,register,outcome,cause,weight,time,bit,function,line,sum,crc,injection_cycle,bit_number,parity,watchdog",
    "run0,soc.alu.acc,sdc,,1,7,3,,,43,beef,7,3,'=cmd(),",
    "run3,,unattributed,,1,,,,,,,,,,",
    "",
  ]);
});

test("an INI file in another folder finds its data from the working folder, and a log cannot steer the terminal", () => {
  const directory = `directory=${relative(root, dirname(ini))}/data`;
  const { stdout } = cli(["analyze", write("src/run_info/a.ini", INI.replace("directory=data", directory))]);
  expect(stdout).toMatch(/silent corruption \(sdc\) +1 +33\.3% +\(6\.1% to 79\.2%\)/);
  expect(stdout).toContain("\\x1b]0;garbage");
  expect(stdout).not.toContain("\x1b");
});

test("two campaigns share a CSV file, whatever their keys", () => {
  const other = pulseCampaign(write, [logs[1]], { ini: INI.replace("sum=", "time=") });
  const { stdout } = cli(["analyze", dirname(ini), other, "--json", "--csv", "both.csv"]);
  expect(JSON.parse(stdout)).toMatchObject({ kind: "analysis-comparison", a: { faults: 3 }, b: { faults: 1 } });
  const rows = readFileSync(join(root, "both.csv"), "utf8").trimEnd().split("\r\n");
  expect(rows[0]).toMatch(/^campaign,run,.*,watchdog,time_2$/);
  expect(rows.at(-1)).toBe(`${other},run0,soc.alu_ex.acc,ne,,1,10,0,,,,beef,10,0,,,42`);
});

test.for([
  [[ini, "--node", "alo"], /Did you mean "alu"/],
  [[ini, "--window", "0"], /Give a length of time/],
  [["absent.ini"], /does not exist/],
  [["."], /holds no campaign/],
])("%j is refused in one line", ([words, message]) => {
  const { status, stderr } = cli(["analyze", ...words, "--csv", "refused.csv"]);
  expect([status, stderr.trimEnd().split("\n")]).toEqual([2, [expect.stringMatching(message)]]);
  expect(existsSync(join(root, "refused.csv"))).toBe(false);
});

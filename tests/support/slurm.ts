import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, vi } from "vitest";
import { startInBackground } from "../../src/process/background.js";
import { withFreePort } from "../../src/run/runners/gdb/port.js";
import { requireTool, unavailable } from "./tools.js";

export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 200 });

function settings(folder, address, [controllerPort, nodePort]) {
  const [host, { username }] = [hostname().split(".")[0], userInfo()];
  return `ClusterName=test
SlurmctldHost=${host}(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthInfo=socket=${folder}/munge
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=1
Licenses=seat:1
NodeName=node NodeHostname=${host} NodeAddr=${address} CPUs=16
PartitionName=main Nodes=node Default=YES
PartitionName=brief Nodes=node MaxTime=1
`;
}

/** A real Slurm of one node, on loopback, for one test file. It starts on the first call. */
export function oneNodeSlurm() {
  const folder = mkdtempSync(join(tmpdir(), "slurm-"));
  const conf = join(folder, "slurm.conf");
  // No command of the test file can then reach a cluster that this machine belongs to.
  vi.stubEnv("SLURM_CONF", conf);
  const daemons = [];
  const ask = async (tool, ...words) => (await promisify(execFile)(tool, words)).stdout.trim();
  const launch = async (...command) => {
    const log = join(folder, `${command[0]}.log`);
    daemons.unshift(await startInBackground(command, { cwd: folder, stdout: log, stderr: log }));
    return () => readFileSync(log, "utf8");
  };

  async function start(address, ports) {
    writeFileSync(conf, settings(folder, address, ports));
    writeFileSync(join(folder, "key"), randomBytes(128), { mode: 0o600 });
    const files = ["--socket=munge", "--key-file=key", "--pid-file=munge.pid", "--seed-file=seed"];
    const munge = await launch("munged", "-F", "--force", ...files.map((word) => word.replace("=", `=${folder}/`)));
    await eventually(() => ask("munge", "--no-input", `--socket=${folder}/munge`));
    const controller = await launch("slurmctld", "-D", "-f", conf);
    const node = await launch("slurmd", "-D", "-N", "node", "-f", conf);
    await eventually(async () => {
      if ((await ask("sinfo", "--noheader", "--partition=main", "--format=%t").catch(String)) !== "idle")
        throw new Error(`Slurm did not start:\n${munge()}${controller()}${node()}`);
    });
    return { ask, ports };
  }

  let started = null;
  afterAll(async () => {
    // A task's step daemon has a session of its own, and would outlive the others.
    const isUp = await started?.catch(() => false);
    if (isUp) await ask("scancel", "--me");
    if (isUp) await vi.waitUntil(async () => (await ask("squeue", "--noheader")) === "", 30_000);
    for (const daemon of daemons) await daemon.stop();
    rmSync(folder, { recursive: true, force: true });
  });
  return async (context) => {
    requireTool(context, "munged", "slurmctld", "slurmd", "sbatch");
    // Slurm listens either everywhere, or on the address of the machine's name.
    const { address } = await lookup(hostname(), 4).catch(() => ({ address: "" }));
    if (!address.startsWith("127.")) unavailable(context, `/etc/hosts must give ${hostname()} a loopback address`);
    started ??= withFreePort((first) => withFreePort((second) => start(address, [first, second])));
    return started;
  };
}

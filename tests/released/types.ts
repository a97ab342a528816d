// `npm run typecheck` runs this file. It is written against the first release's types, so it may only grow.
import * as firstlight from "../../src/index.js";

export type {
  AnalysisComparison,
  AnalysisRecord,
  AnalyzeOptions,
  AnyRecord,
  AuditOptions,
  AuditRecord,
  BenchOptions,
  BenchRecord,
  BlessRecord,
  BuildOptions,
  CheckOptions,
  CommandFile,
  Commit,
  CompareOptions,
  CompareRecord,
  Defence,
  DeviceSpec,
  DiagnosedRun,
  Divergence,
  DoctorOptions,
  DoctorRecord,
  Elf,
  ExecRecord,
  FaultRecord,
  HardeningRecord,
  Index,
  InjectOptions,
  Isa,
  LockstepOptions,
  LockstepRecord,
  MachineOptions,
  MachineSpec,
  Manifest,
  MatrixOptions,
  MatrixRecord,
  MemoryRegion,
  Pinning,
  PortOptions,
  PortRecord,
  ProgramResult,
  Progress,
  ReplayOptions,
  ReplayRecord,
  ReportFormat,
  ReportInput,
  ReportOptions,
  RunOptions,
  RunRecord,
  Scaling,
  SimImage,
  SimulateOptions,
  SlurmEvent,
  SlurmOptions,
  Snapshot,
  Status,
  Stop,
  Suspects,
  Target,
  Trap,
  Watchpoint,
  WorkloadResult,
} from "../../src/index.js";

export async function useRecords(run: firstlight.RunRecord, analysis: firstlight.AnalysisRecord): Promise<unknown[]> {
  // What was writable still is.
  run.summary.pass = 0;
  run.provenance.compiler.name = "cc";
  analysis.outcomes.sdc = analysis.tree.sdc = 0;
  // @ts-expect-error: what was read-only still is.
  run.createdAt = "";
  // @ts-expect-error: and so are lists.
  run.results.pop();
  const frozen: readonly string[] = [];
  const copy: firstlight.RunRecord = { ...run, runtimeErrors: frozen };
  const hash: string | null | undefined = copy.results[0]?.hash;
  const record = firstlight.readRecord("run.json");
  return [hash, record.kind === "bench" && record.workloads[0]?.rate];
}

export function wrapEngine(out: string): Promise<firstlight.AnalysisRecord> {
  const engine: firstlight.InjectOptions["engine"] = (campaign, shards, hooks) =>
    firstlight.slurmEngine({ jobs: campaign.plan.records })(campaign, shards, hooks);
  return firstlight.inject("core", { out, engine, onProgress: ({ done, resumed, total }) => done + resumed + total });
}

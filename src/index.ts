export { type BisectOptions, bisect } from "./bisect/bisect.js";
export type { BisectRecord } from "./bisect/record.js";
export { type CheckOptions, checkHardening } from "./checker/check.js";
export type { Defence } from "./checker/marks.js";
export type { HardeningRecord } from "./checker/record.js";
export { type Divergence, type LockstepOptions, type LockstepRecord, lockstep } from "./diagnose/lockstep.js";
export {
  type DiagnoseMatrixOptions as MatrixOptions,
  type DiagnoseOptions as RunOptions,
  diagnoseMatrix as runMatrix,
  runAndDiagnose as run,
} from "./diagnose/run.js";
export type { DiagnosedRun, Pinning, Suspects } from "./diagnose/run-schema.js";
export { findSuspects } from "./diagnose/suspects.js";
export { type DoctorOptions, doctor } from "./doctor/doctor.js";
export type { DoctorRecord } from "./doctor/record.js";
export { UsageError } from "./errors.js";
export { type AnalyzeOptions, analyze } from "./faults/analysis/analyze.js";
export { compareAnalyses } from "./faults/analysis/compare.js";
export type { AnalysisComparison } from "./faults/analysis/comparison-record.js";
export type { AnalysisRecord } from "./faults/analysis/record.js";
export type { FaultRecord } from "./faults/campaign/shard.js";
export { type InjectOptions, inject } from "./faults/inject.js";
export { type ReplayOptions, replayFault } from "./faults/sim/replay.js";
export type { ReplayRecord } from "./faults/sim/replay-record.js";
export { type FuzzOptions, type FuzzProgress, fuzz } from "./fuzz/fuzz.js";
export type { FuzzCoverage, FuzzFinding, FuzzRecord } from "./fuzz/record.js";
export { type Elf, parseElf, readElf } from "./image/elf.js";
export type { Isa } from "./isa/isa.js";
export { parseIsa } from "./isa/isa-string.js";
export { type SlurmOptions, slurmEngine } from "./jobs/slurm/engine.js";
export type { SlurmEvent } from "./jobs/slurm/follower.js";
export { type AuditOptions, audit } from "./measure/audit/audit.js";
export type { AuditRecord } from "./measure/audit/record.js";
export { type BenchOptions, bench } from "./measure/bench.js";
export { type CommandFile, readCommandFile } from "./measure/command-file.js";
export { compareAll, compareRecords } from "./measure/compare.js";
export type { CompareRecord } from "./measure/compare-record.js";
export { type CompareOptions, compareConfigs, compareSetups, type Setup } from "./measure/compare-setups.js";
export { type PortOptions, portCoremark } from "./measure/port/coremark.js";
export { type ProPortOptions, portCoremarkPro } from "./measure/port/coremark-pro.js";
export type { PortRecord } from "./measure/port/record.js";
export type { BenchRecord, Index, Scaling, WorkloadResult } from "./measure/record.js";
export { benchTiming, type TimingOptions } from "./measure/timing/timing.js";
export type { AnyRecord } from "./records/kinds.js";
export { readBenchRecord, readRecord } from "./records/read.js";
export { compareRuns, type NamedRun } from "./regression/compare-runs.js";
export type { RunComparison } from "./regression/record.js";
export { type ReportFormat, type ReportInput, type ReportOptions, report } from "./report/report.js";
export { bless } from "./run/bless.js";
export { type SimulateElfOptions as SimulateOptions, simulateElf as simulate, specForElf } from "./run/exec.js";
export type { ExecRecord } from "./run/exec-schema.js";
export { type BuildOptions, build } from "./run/export.js";
export type { Manifest } from "./run/manifest.js";
export type { ProgramResult, RunRecord, Status } from "./run/record.js";
export type { BlessRecord, MatrixRecord } from "./run/record-schema.js";
export type { Progress } from "./run/session.js";
export type { Commit } from "./sim/commit.js";
export { Machine, type Snapshot } from "./sim/machine.js";
export type { MachineOptions, SimImage } from "./sim/options.js";

export type { DeviceSpec, MachineSpec, MemoryRegion } from "./sim/spec.js";
export type { Stop, Trap, Watchpoint } from "./sim/stop.js";
export { loadTarget, type Target } from "./target/load.js";

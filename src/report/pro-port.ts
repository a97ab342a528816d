// What `port coremark-pro` says about memory.
import { formatSize } from "../files/size.js";
import type { WorkloadMemory } from "../measure/port/record.js";
import { table } from "./text.js";

export function memoryLines(workloads: readonly WorkloadMemory[], targetName: string): string[] {
  const rows = workloads.map(({ name, codeBytes, dataBytes, heapBytes, stackBytes, reason }) => [
    name,
    ...[codeBytes, dataBytes, heapBytes, stackBytes].map(formatSize),
    reason ? `no: it ${reason}` : "yes",
  ]);
  const fitting = workloads.filter(({ fits }) => fits).length;
  return [
    ...table([["workload", "code", "data", "heap", "stack", "fits"], ...rows], "lrrrrl"),
    "",
    fitting === workloads.length
      ? `All ${fitting} fit ${targetName}.`
      : `${fitting} of the ${workloads.length} fit ${targetName}, and the mark takes them all.`,
  ];
}

import type { CheckResult } from "./record.js";

export type { CheckResult } from "./record.js";
export const ok = (message: string): CheckResult => ({ status: "ok", message });
export const skipped = (message: string): CheckResult => ({ status: "skipped", message });

export function failed(message: string, remedy?: string, detail?: string): CheckResult {
  return { status: "failed", message, remedy, detail };
}

export function warning(message: string, remedy: string, detail?: string): CheckResult {
  return { status: "warning", message, remedy, detail };
}

/** Our own errors are a sentence on what is wrong, and then the remedy. */
export function failedWith({ message }: Error): CheckResult {
  const [, problem = message, remedy] = /^(.*?)\. ([A-Z].*)$/s.exec(message) ?? [];
  return failed(problem, remedy);
}

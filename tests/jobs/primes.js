// A kind of job that has nothing to do with faults. Worker threads and Slurm's tasks load it, so it is plain JavaScript.
import { fileURLToPath } from "node:url";

function isPrime(number) {
  for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) return false;
  return number > 1;
}

export const kind = {
  name: "search",
  command: "primes",
  module: fileURLToPath(import.meta.url),
  damageIn: (plan) => (Number.isInteger(plan.records) ? undefined : "it has no length"),
  store: (result) => result,
  restore: ({ findings, tried }, { count }) => (tried === count ? { findings, tried } : undefined),
  needsThreads: () => true,
  async openRunner() {
    return async (first, count) => {
      const numbers = Array.from({ length: count }, (_, index) => first + index);
      return { findings: numbers.filter(isPrime).map((prime) => ({ prime })), tried: count };
    };
  },
};

import { shippedPath } from "../files/shipped.js";
import type { Platform, Port } from "./platform.js";

const source = (name: string): string => shippedPath("guest", "bench", `${name}.c`);

/** The timing harness. It is part of every port's library, so only programs that use it link it. */
export const HARNESS_SOURCES = ["span", "interrupts", "lines", "report", "parameters", "workload"].map(source);

/** Puts guest/bench/program.c between the port and the program. Macros do it, since not every linker has --wrap. */
export function aroundProgram(
  platform: Platform,
  { arch }: { readonly arch: string },
  more: Port["defines"] = {},
): Platform {
  const hooks: Record<string, string> = { libtarg_putc: "bench_port_putc", libtarg_success: "bench_port_success" };
  const renames = { ...hooks, BENCH_PROGRAM: true, ...(arch !== "host" && { main: "bench_main" }) };
  const renamed = (defines: Port["defines"]): Port["defines"] => ({
    ...renames,
    ...Object.fromEntries(Object.entries(defines).map(([name, value]) => [name, hooks[String(value)] ?? value])),
  });
  return {
    ...platform,
    port(mode) {
      const { startup, library, own, defines } = platform.port(mode);
      return {
        startup: [...startup, source("program")],
        library,
        own: own?.map((file) => ({ ...file, defines: renamed(file.defines) })),
        defines: { ...renamed(defines), ...more },
      };
    },
  };
}

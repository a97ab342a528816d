import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

/** Whether this is `npm test`, which leaves every test that needs an outside tool to `npm run test:tools`. */
export const ONLY_NODE = process.env.FIRSTLIGHT_TEST_ONLY_NODE === "true";

export function hasTool(name) {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, name), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Skips the running test; in CI, where everything is installed, fails it. */
export function unavailable(context, reason) {
  if (process.env.CI === "true") throw new Error(reason);
  context.skip(reason);
}

export function requireTool(context, ...names) {
  if (ONLY_NODE && names.length > 0) context.skip(`needs ${names.join(" and ")}: npm run test:tools runs it`);
  const missing = names.filter((name) => !hasTool(name));
  if (missing.length > 0) unavailable(context, `${missing.join(" and ")} not found on PATH`);
}

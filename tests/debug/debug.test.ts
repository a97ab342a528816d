import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { requireTool } from "../support/tools.js";
import { BIN, CLI_ENVIRONMENT, workspace } from "../support/workspace.js";

const { root, cli, program, write } = workspace();
const ECHO = shippedPath("examples", "echo");
const TOOLS = {
  "qemu-rv32": ["qemu-system-riscv32"],
  lm3s6965: ["qemu-system-arm"],
  microbit: ["qemu-system-arm"],
  "mps2-an386": ["qemu-system-arm"],
};
const need = (context, target, ...tools) => requireTool(context, ...(TOOLS[target] ?? []), ...tools);
const typing = (input, words) =>
  spawnSync(process.execPath, [BIN, ...words], { cwd: root, env: CLI_ENVIRONMENT, input, encoding: "utf8" });

/** The command at a real terminal: a pane of a tmux server that only this test knows. */
function atTerminal(context, words) {
  const name = crypto.randomUUID().slice(0, 8);
  const scratch = join(root, name);
  mkdirSync(scratch);
  const env = { ...CLI_ENVIRONMENT, TMPDIR: scratch, LC_ALL: "C.UTF-8" };
  const flags = ["-f", "/dev/null", "-S", join(root, `${name}.tmux`)];
  const tmux = (...more) => execFileSync("tmux", [...flags, ...more], { env, cwd: root, encoding: "utf8" });
  const script = '"$@"; echo "status $?"; stty -a | grep -o -- ".icanon"; sleep 600';
  tmux(
    "new-session",
    "-d",
    "-x",
    "200",
    "-y",
    "50",
    "sh",
    "-c",
    `trap : INT; ${script}`,
    "sh",
    process.execPath,
    BIN,
    ...words,
  );
  context.onTestFinished(() => void tmux("kill-server"));
  return {
    scratch,
    press: (...keys) => tmux("send-keys", ...keys),
    shows: (text) =>
      vi.waitFor(() => expect(tmux("capture-pane", "-p")).toMatch(text), { timeout: 90_000, interval: 250 }),
  };
}

describe("input", () => {
  test.for(["rv32imc", "host", ...Object.keys(TOOLS)])("reaches a program on %s", (target, context) => {
    need(context, target);
    const { stdout, stderr, status } = typing("hello, core.", ["run", "-i", ECHO, "-t", target, "--timeout", "60"]);
    expect(stdout).toContain("ends it.\nHELLO, CORE\n");
    expect(stderr).toContain("its output was not checked");
    expect(status).toBe(0);
  });

  test.for(["rv32imc", "qemu-rv32"])("that runs dry on %s is a timeout", (target, context) => {
    need(context, target);
    const result = typing("no full stop", ["run", "-i", ECHO, "-t", target, "--timeout", "0.3"]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("timeout: still running") });
  });

  test("reaches exec from a file or a pipe, also by semihosting", () => {
    write("semi.toml", 'extends = "rv32imc"\nconsole.kind = "semihosting"');
    cli(["build", ECHO, "-t", "semi.toml", "--out", "."]);
    const words = ["exec", "echo.elf", "-t", "semi.toml"];
    expect(cli([...words, "--input", write("keys", "file.")]).stdout).toMatch(/\nFILE\n$/);
    expect(typing("pipe.", [...words, "--interactive"]).stdout).toMatch(/\nPIPE\n$/);
  });

  test("from a keyboard comes key by key; Ctrl-C stops, and gives the terminal back", async (context) => {
    need(context, "rv32imc", "tmux");
    const { shows, press } = atTerminal(context, ["run", "-i", ECHO]);
    await shows("Type something");
    press("a", "Enter", "b");
    await shows(/ends it.\nA\nB\n/);
    press("C-c");
    await shows("status 130\n icanon");
  });
});

describe("debug", () => {
  const batch = (...commands) => ["--batch", ...commands.flatMap((command) => ["--ex", command])];
  program("counts", 'static volatile int count = 41;\nlibmin_puts("before");\nlibmin_printf("%d\\n", count);');
  program("traps", "__builtin_trap();");

  test.for(["rv32imc", "qemu-rv32", "lm3s6965"])(
    "GDB stops a program on %s, and changes what it prints",
    (target, context) => {
      need(context, target, "gdb-multiarch");
      const commands = batch("break main", "continue", "set var count = 99", "break libtarg_success", "continue");
      const { stdout, status } = cli(["debug", "counts", "-t", target, ...commands]);
      expect(stdout).toMatch(/main \(\) at .*counts\.c/);
      expect(stdout).toMatch(/before\n.*99\n/s);
      expect(status).toBe(0);
    },
  );

  test("GDB attaches to RV64E, which it does not know", (context) => {
    requireTool(context, "gdb-multiarch");
    write("rv64e.toml", 'extends = "rv32imc"\nisa = "rv64e"');
    const { stdout } = cli(["debug", "counts", "-t", "rv64e.toml", ...batch("break main", "continue", "print count")]);
    expect(stdout).toContain("$1 = 41");
  });

  test("through a GDB runner, it loads the image itself", (context) => {
    need(context, "qemu-rv32", "gdb-multiarch");
    const server = "qemu-system-riscv32 -M virt -bios none -display none -S -gdb tcp:127.0.0.1:{port}".split(" ");
    write("board.toml", `extends = "rv32imc"\nrunner = { kind = "gdb", server = ${JSON.stringify(server)} }`);
    expect(
      cli(["debug", "counts", "-t", "board.toml", ...batch("break main", "continue", "print count")]).stdout,
    ).toContain("$1 = 41");
  });

  test.for([
    ["rv32imc", /#0 +main /],
    ["qemu-rv32", /#0 +__trap_handler /],
  ])("a trap on %s stops in GDB", ([target, frame], context) => {
    need(context, target, "gdb-multiarch");
    expect(cli(["debug", "traps", "-t", target, ...batch("continue", "backtrace 1")]).stdout).toMatch(frame);
  });

  test("under tmux, GDB, the console and QEMU's monitor all answer, and nothing is left behind", async (context) => {
    need(context, "qemu-rv32", "gdb-multiarch", "tmux");
    const { shows, press, scratch } = atTerminal(context, [
      "debug",
      ECHO,
      "-t",
      "qemu-rv32",
      "--ex",
      "break libtarg_success",
    ]);
    const nextPane = async (title) => {
      press("C-b", "o");
      await shows(title);
    };
    await shows("(gdb)");
    press("continue", "Enter");
    await shows("Type something");
    await nextPane("console");
    press("typed.");
    await shows(/TYPED/);
    await shows(/Breakpoint 2, /);
    await nextPane("QEMU monitor");
    press("info status", "Enter");
    await shows("VM status: paused");
    await nextPane("GDB");
    press("quit", "Enter");
    await shows(/^status 0$/m);
    expect(readdirSync(scratch)).toEqual([]);
  });

  test("without tmux, Ctrl-C halts the program and not the session", async (context) => {
    need(context, "rv32imc", "gdb-multiarch", "tmux");
    const { shows, press } = atTerminal(context, ["debug", ECHO, "--no-tmux", "--ex", "continue"]);
    await shows("Type something");
    press("C-c");
    await shows(/SIGINT.*\(gdb\)/s);
    press("quit", "Enter");
    await shows(/^status 0$/m);
  });
});

test.for([
  [["debug", "ladder"], "is 13 programs"],
  [["debug", "02-alu", "--gdb", "no-such-gdb"], "was not found"],
  [["debug", "02-alu", "-t", shippedPath("examples", "verilator", "core.toml")], "--golden"],
  [["run", "-i"], "runs one program"],
  [["run", "-i", "02-alu", "-t", "spike"], "has no input"],
  [["run", "-i", "02-alu", "--json"], "cannot be used with"],
])("%j is refused", ([words, message], context) => {
  requireTool(context, "gdb-multiarch");
  expect(cli(words)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

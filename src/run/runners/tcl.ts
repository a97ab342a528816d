// OpenOCD reads the argument of -c as Tcl, where a space ends a word and a backslash starts an escape.
const COMMAND_FLAG = /^(-c|--command)$/;
/** These commands are OpenOCD's alone, so they also show it behind a wrapper script. */
const OPENOCD_COMMAND = /(^|[;\s])(program|program_esp|load_image|verify_image|write_image|write_bank)\s/;

export function isTcl(command: readonly string[], index: number): boolean {
  const word = command[index] ?? "";
  const isArgument = COMMAND_FLAG.test(command[index - 1] ?? "") || /^(-c|--command=)./.test(word);
  const isOpenOcd = command.slice(0, index).some((each) => /openocd[^\\/]*$/i.test(each));
  return isArgument && (isOpenOcd || (OPENOCD_COMMAND.test(word) && !/(^|[\\/])\w*sh$/.test(command[0] ?? "")));
}

/** A path as a part of one Tcl word. `before` is the text that leads up to it, which may have opened a brace. */
export function inTcl(path: string, before: string, isWindows = process.platform === "win32"): string {
  // OpenOCD's `program` evaluates its path a second time, and forward slashes outlast that.
  const portable = isWindows ? path.replaceAll("\\", "/") : path;
  const isInBraces = before.split("{").length > before.split("}").length;
  return isInBraces ? portable : portable.replace(/[\s\\"$[\]{};]/g, "\\$&");
}

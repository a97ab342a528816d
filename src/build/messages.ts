// Short forms of what a compiler or linker said.

const MOST_WARNINGS = 3;

const withoutFolders = (line: string): string => line.replace(/^(?:[A-Za-z]:)?[^:]*[\\/]/, "").trim();

/** The one line that says most. */
export function firstError(message: string): string {
  const lines = message.split("\n");
  const telling = lines.find((line) => /\berror:|undefined reference|multiple definition/i.test(line));
  return withoutFolders(telling ?? lines[0] ?? "");
}

export function firstWarnings(messages: string): string[] {
  const warnings = messages.split("\n").filter((line) => line.includes(": warning: "));
  return warnings.slice(0, MOST_WARNINGS).map(withoutFolders);
}

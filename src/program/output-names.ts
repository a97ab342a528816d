// The names of files that hold an expected output.

/** `a.out` is what a compiler left behind. */
export const isExpectation = (name: string): boolean => /\.(out|hash)$/i.test(name) && name !== "a.out";

const OUTPUT_WORD =
  /(?:expected[._-]?)?(?:out|output|stdout)|exp|expect(?:ed)?|gold(?:en)?|ref|reference(?:_output)?|ans/;
const OUTPUT_ENDING = new RegExp(`^(?:\\.[cs])?[._-](?:${OUTPUT_WORD.source}|hash)(?:\\.txt)?$`);

/** Such as `b.out.txt`, as an editor on Windows saves it, or `b.expected`. `b.out` itself may be an executable. */
export function isMisnamedOutput(file: string, stem: string): boolean {
  const [name, start] = [file.toLowerCase(), stem.toLowerCase()];
  return name.startsWith(start) && !name.endsWith(".out") && OUTPUT_ENDING.test(name.slice(start.length));
}

/** For a folder that is one program, where a file need not start with the program's name to be its output. */
export const isNamedAsOutput = (file: string): boolean =>
  isExpectation(file) || /\.(out|hash)\.txt$|\.expected$|^expected([._-]?(out|output|stdout))?(\.txt)?$/i.test(file);
